#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "io/byte_source.hpp"
#include "io/decoder.hpp"
#include "io/read_options.hpp"
#include "io/report.hpp"

namespace lasso::io {

/// The lines of a text, ended by LF, CRLF or CR. The top can be read again and again, even from a
/// pipe, which is how the format is recognised before the one pass over the whole.
class Lines {
 public:
  Lines(ByteSource& source, const ReadOptions& options, const Report& report);

  /// Without its line end, and valid until the next call.
  std::optional<std::string_view> next();

  /// Like `next`, but passes over blank lines and ends where the top is long enough to judge by.
  std::optional<std::string_view> next_in_sample();

  /// Makes line `number` the next one.
  void rewind(std::size_t number = 1);

  /// Rewinds for the last time: from now on, lines are dropped once they are read.
  void stream_from(std::size_t number);

  /// Of the line last returned.
  std::size_t number() const { return cursor_.number; }

  /// How many bytes follow the line last returned in memory, at the least.
  std::size_t bytes_after() const { return buffer_.size() - cursor_.offset; }

  /// The share of the text up to here, if its size is known; an estimate if it is being decoded.
  std::optional<double> fraction_read() const;

  /// Refuses a line, or a row of several lines, that is beyond the limit.
  void check_length(std::size_t bytes, std::size_t line) const;

 private:
  struct Cursor {
    std::size_t offset = 0;
    std::size_t number = 0;
    std::size_t sampled_lines = 0;
    std::size_t sampled_far_lines = 0;
  };

  bool read_more();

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
