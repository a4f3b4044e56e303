#pragma once

#include <iconv.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "io/byte_source.hpp"
#include "io/report.hpp"
#include "io/text.hpp"

namespace lasso::io {

using std::string_view_literals::operator""sv;

struct Signature {
  std::string_view start;
  const char* meaning;
};

// UTF-32 comes first because its little-endian mark begins with that of UTF-16.
inline constexpr std::array<Signature, 5> byte_order_marks{{{"\xFF\xFE\0\0"sv, "UTF-32LE"},
                                                            {"\0\0\xFE\xFF"sv, "UTF-32BE"},
                                                            {"\xFF\xFE", "UTF-16LE"},
                                                            {"\xFE\xFF", "UTF-16BE"},
                                                            {"\xEF\xBB\xBF", ""}}};

inline constexpr std::array<Signature, 7> binary_formats{
    {{"PK\x03\x04", "a workbook or a zip archive; save it as CSV or unpack it"},
     {"\xD0\xCF\x11\xE0", "an Excel workbook; save it as CSV"},
     {"\x1F\x8B", "compressed with gzip; unpack it, or pipe it through zcat"},
     {"BZh91AY", "compressed with bzip2; unpack it, or pipe it through bzcat"},
     {"\xFD\x37zXZ", "compressed with xz; unpack it, or pipe it through xzcat"},
     {"\x93NUMPY", "a NumPy array; save it as CSV"},
     {"PAR1\x15", "a Parquet table; save it as CSV"}}};

/// UTF-16 without a mark shows by the zero halves of its digits and separators.
inline std::string unmarked_encoding(std::string_view start) {
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < start.size(); ++i) zeros[i % 2] += start[i] == '\0' ? 1 : 0;
  const std::size_t most = start.size() / 4;
  if (zeros[1] > most && zeros[0] <= most / 4) return "UTF-16LE";
  if (zeros[0] > most && zeros[1] <= most / 4) return "UTF-16BE";
  return "";
}

/// Turns bytes into text in which ASCII stands for itself. A byte-order mark, or else `encoding`,
/// gives UTF-8. Unmarked bytes pass as they are: their code page matters only to names.
class Decoder {
 public:
  enum class State { more, end, invalid };

  Decoder(ByteSource& source, std::string encoding, const Report& report)
      : source_(source), encoding_(std::move(encoding)) {
    std::string_view start = source_.next_piece();
    for (const auto& [signature, format] : binary_formats) {
      if (start.starts_with(signature)) report.fail({}, std::string("not text, but ") + format);
    }
    if (encoding_.empty()) encoding_ = unmarked_encoding(start);
    for (const auto& [mark, marked_encoding] : byte_order_marks) {
      if (take_prefix(start, mark)) {
        encoding_ = marked_encoding;
        break;
      }
    }
    pending_ = start;
    if (encoding_.empty()) return;
    converter_ = iconv_open("UTF-8", encoding_.c_str());
    if (reinterpret_cast<std::intptr_t>(*converter_) == -1) {
      report.fail({},
                  "unknown encoding " + excerpt(encoding_) + "; `iconv -l` lists the known ones");
    }
  }

  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  ~Decoder() {
    if (converter_) iconv_close(*converter_);
  }

  /// Appends a piece. `invalid` comes only after all the text before the fault.
  State append_to(std::string& text) {
    if (invalid_) return State::invalid;
    if (!converter_) {
      const std::string_view piece = pending_.empty() ? source_.next_piece() : pending_;
      const State state = piece.empty() ? State::end : State::more;
      text += piece;
      pending_.clear();
      return state;
    }
    const std::string_view piece = source_.next_piece();
    pending_ += piece;
    if (pending_.empty()) return State::end;
    convert_pending(text);
    if (piece.empty() && !pending_.empty()) invalid_ = true;
    return State::more;
  }

  const std::string& encoding() const { return encoding_; }

 private:
  void convert_pending(std::string& text) {
    char* in = pending_.data();
    std::size_t in_left = pending_.size();
    std::array<char, 1 << 15> converted;
    int error = E2BIG;
    while (error == E2BIG) {
      char* out = converted.data();
      std::size_t out_left = converted.size();
      const std::size_t result = iconv(*converter_, &in, &in_left, &out, &out_left);
      error = result == static_cast<std::size_t>(-1) ? errno : 0;
      text.append(converted.data(), out);
    }
    invalid_ = error == EILSEQ;
    pending_.erase(0, pending_.size() - in_left);
  }

  ByteSource& source_;
  std::string encoding_;
  std::optional<iconv_t> converter_;
  std::string pending_;  ///< Read but not decoded: a piece may end within a character.
  bool invalid_ = false;
};

}  // namespace lasso::io
