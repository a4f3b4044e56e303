#pragma once

#include <cstddef>
#include <cstdio>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "io/read_options.hpp"
#include "io/report.hpp"

namespace lasso::io {

/// The bytes of a file, a pipe or a string, a piece at a time, so that no file is ever held whole.
class ByteSource {
 public:
  static constexpr std::size_t piece_bytes = 1 << 16;

  /// The path "-" is standard input.
  static ByteSource open(const std::string& path, const ReadOptions& options, const Report& report);
  ByteSource(std::string_view content, const ReadOptions& options, const Report& report);

  /// Valid until the next call. Only the last piece is short; after it they are empty.
  std::string_view next_piece();

  /// Unknown for a pipe.
  std::optional<double> fraction_read() const;

 private:
  struct Closer {
    void operator()(std::FILE* file) const {
      if (file != stdin) std::fclose(file);
    }
  };

  void check_size(std::size_t bytes) const;

  const ReadOptions& options_;
  const Report& report_;
  std::unique_ptr<std::FILE, Closer> file_;
  std::string piece_;
  std::string_view content_;
  std::optional<std::size_t> size_;
  std::size_t bytes_read_ = 0;
};

}  // namespace lasso::io
