#pragma once

#include <iconv.h>

#include <optional>
#include <string>

#include "io/byte_source.hpp"
#include "io/report.hpp"

namespace lasso::io {

/// Turns bytes into text in which ASCII stands for itself. A byte-order mark, or else `encoding`,
/// gives UTF-8. Unmarked bytes pass as they are: their code page matters only to names.
class Decoder {
 public:
  enum class State { more, end, invalid };

  Decoder(ByteSource& source, std::string encoding, const Report& report);
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  ~Decoder();

  /// Appends a piece. `invalid` comes only after all the text before the fault.
  State append_to(std::string& text);

  const std::string& encoding() const { return encoding_; }

 private:
  void convert_pending(std::string& text);

  ByteSource& source_;
  std::string encoding_;
  std::optional<iconv_t> converter_;
  std::string pending_;  ///< Read but not decoded: a piece may end within a character.
  bool invalid_ = false;
};

}  // namespace lasso::io
