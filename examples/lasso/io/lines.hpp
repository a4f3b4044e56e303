#pragma once

#include <cstddef>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>

#include "io/byte_source.hpp"
#include "io/decoder.hpp"
#include "io/read_options.hpp"
#include "io/report.hpp"
#include "io/text.hpp"

namespace lasso::io {

/// The lines of a text, ended by LF, CRLF or CR. The top can be read again and again, even from a
/// pipe, which is how the format is recognised before the one pass over the whole.
class Lines {
 public:
  Lines(ByteSource& source, const ReadOptions& options, const Report& report)
      : source_(source),
        decoder_(source, options.encoding, report),
        limits_(options.limits),
        report_(report) {}

  /// Without its line end, and valid until the next call.
  std::optional<std::string_view> next() {
    std::size_t length = 0;
    // One byte beyond the line end must be in sight, to tell CR from CRLF.
    do {
      length += std::strcspn(buffer_.c_str() + cursor_.offset + length, "\r\n");
      check_length(length, number() + 1);
      if (cursor_.offset + length == buffer_.size()) continue;
      const char end = buffer_[cursor_.offset + length];
      if (end == '\0') {
        report_.fail({number() + 1}, "a zero byte: this is not text, or it needs --encoding");
      }
      if (end == '\n' || cursor_.offset + length + 1 < buffer_.size()) break;
    } while (read_more());

    std::string_view rest = std::string_view(buffer_).substr(cursor_.offset);
    if (rest.empty()) return std::nullopt;
    const std::string_view line = rest.substr(0, length);
    rest.remove_prefix(length);
    if (rest.starts_with('\r')) rest.remove_prefix(1);
    if (rest.starts_with('\n')) rest.remove_prefix(1);
    cursor_.offset = buffer_.size() - rest.size();
    ++cursor_.number;
    return line;
  }

  /// Like `next`, but passes over blank lines and ends where the top is long enough to judge by.
  std::optional<std::string_view> next_in_sample() {
    // Of a wide table, a few rows are enough; comments do not count, as there may be pages of them.
    constexpr std::size_t most_lines = 200;
    constexpr std::size_t far_offset = 1 << 17;
    constexpr std::size_t most_far_lines = 3;
    if (cursor_.sampled_lines == most_lines || cursor_.sampled_far_lines == most_far_lines) {
      return std::nullopt;
    }
    while (cursor_.offset / 4 <= limits_.line_bytes) {
      const bool is_far = cursor_.offset > far_offset;
      const auto line = next();
      if (!line) return std::nullopt;
      if (trim(*line).empty()) continue;
      if (!trim(*line).starts_with("# ")) {
        ++cursor_.sampled_lines;
        if (is_far) ++cursor_.sampled_far_lines;
      }
      return line;
    }
    return std::nullopt;
  }

  /// Makes line `number` the next one.
  void rewind(std::size_t number = 1) {
    cursor_ = {};
    for (std::size_t skipped = 1; skipped < number; ++skipped) next();
  }

  /// Rewinds for the last time: from now on, lines are dropped once they are read.
  void stream_from(std::size_t number) {
    rewind(number);
    streaming_ = true;
  }

  /// Of the line last returned.
  std::size_t number() const { return cursor_.number; }

  /// How many bytes follow the line last returned in memory, at the least.
  std::size_t bytes_after() const { return buffer_.size() - cursor_.offset; }

  /// The share of the text up to here, if its size is known; an estimate if it is being decoded.
  std::optional<double> fraction_read() const {
    const auto fetched = source_.fraction_read();
    if (!fetched) return std::nullopt;
    return *fetched * static_cast<double>(dropped_bytes_ + cursor_.offset) /
           static_cast<double>(dropped_bytes_ + buffer_.size());
  }

  /// Refuses a line, or a row of several lines, that is beyond the limit.
  void check_length(std::size_t bytes, std::size_t line) const {
    if (bytes > limits_.line_bytes) {
      report_.fail({line}, "longer than the limit of " + counted(limits_.line_bytes, "byte"));
    }
  }

 private:
  struct Cursor {
    std::size_t offset = 0;
    std::size_t number = 0;
    std::size_t sampled_lines = 0;
    std::size_t sampled_far_lines = 0;
  };

  bool read_more() {
    if (streaming_) {
      dropped_bytes_ += cursor_.offset;
      buffer_.erase(0, cursor_.offset);
      cursor_.offset = 0;
    }
    const Decoder::State state = decoder_.append_to(buffer_);
    if (state == Decoder::State::invalid) {
      report_.fail({number() + 1}, "not valid " + printable(decoder_.encoding()));
    }
    return state == Decoder::State::more;
  }

  const ByteSource& source_;
  Decoder decoder_;
  const Limits& limits_;
  const Report& report_;
  std::string buffer_;
  std::size_t dropped_bytes_ = 0;
  Cursor cursor_;
  bool streaming_ = false;
};

}  // namespace lasso::io
