#pragma once

#include <sys/stat.h>

#include <cerrno>
#include <cstddef>
#include <cstdio>
#include <cstring>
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
  static ByteSource open(const std::string& path, const ReadOptions& options,
                         const Report& report) {
    ByteSource source({}, options, report);
    source.file_.reset(path == "-" ? stdin : std::fopen(path.c_str(), "rb"));
    if (!source.file_) {
      const int error = errno;
      report.fail({}, std::string("cannot be opened: ") + std::strerror(error));
    }
    source.piece_.resize(piece_bytes);
    source.size_.reset();
    struct stat status{};
    if (fstat(fileno(source.file_.get()), &status) == 0 && S_ISREG(status.st_mode)) {
      source.size_ = static_cast<std::size_t>(status.st_size);
      source.check_size(*source.size_);
    }
    return source;
  }

  ByteSource(std::string_view content, const ReadOptions& options, const Report& report)
      : options_(options), report_(report), content_(content), size_(content.size()) {
    check_size(content.size());
  }

  /// Valid until the next call. Only the last piece is short; after it they are empty.
  std::string_view next_piece() {
    std::string_view piece;
    if (!file_) {
      piece = content_.substr(bytes_read_, piece_bytes);
    } else if (std::feof(file_.get()) == 0) {  // A terminal would wait for a second end of file.
      piece = {piece_.data(), std::fread(piece_.data(), 1, piece_bytes, file_.get())};
      const int error = errno;
      if (std::ferror(file_.get()) != 0) {
        report_.fail({}, std::string("cannot be read: ") + std::strerror(error));
      }
    }
    bytes_read_ += piece.size();
    check_size(bytes_read_);

    constexpr std::size_t progress_step = 16 * piece_bytes;
    const auto fraction = fraction_read();
    if (options_.progress && fraction && !piece.empty() &&
        (bytes_read_ % progress_step == 0 || bytes_read_ == size_)) {
      options_.progress(*fraction);
    }
    return piece;
  }

  /// Unknown for a pipe.
  std::optional<double> fraction_read() const {
    if (!size_ || *size_ == 0 || bytes_read_ > *size_) return std::nullopt;
    return static_cast<double>(bytes_read_) / static_cast<double>(*size_);
  }

 private:
  struct Closer {
    void operator()(std::FILE* file) const {
      if (file != stdin) std::fclose(file);
    }
  };

  void check_size(std::size_t bytes) const {
    const std::size_t limit = options_.limits.file_bytes;
    if (bytes > limit)
      report_.fail({}, "larger than the limit of " + std::to_string(limit) + " bytes");
  }

  const ReadOptions& options_;
  const Report& report_;
  std::unique_ptr<std::FILE, Closer> file_;
  std::string piece_;
  std::string_view content_;
  std::optional<std::size_t> size_;
  std::size_t bytes_read_ = 0;
};

}  // namespace lasso::io
