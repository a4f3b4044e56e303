#include "io/byte_source.hpp"

#include <sys/stat.h>

#include <cerrno>
#include <cstring>

namespace lasso::io {

ByteSource::ByteSource(std::string_view content, const ReadOptions& options, const Report& report)
    : options_(options), report_(report), content_(content), size_(content.size()) {
  check_size(content.size());
}

ByteSource ByteSource::open(const std::string& path, const ReadOptions& options,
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

std::string_view ByteSource::next_piece() {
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

std::optional<double> ByteSource::fraction_read() const {
  if (!size_ || *size_ == 0 || bytes_read_ > *size_) return std::nullopt;
  return static_cast<double>(bytes_read_) / static_cast<double>(*size_);
}

void ByteSource::check_size(std::size_t bytes) const {
  const std::size_t limit = options_.limits.file_bytes;
  if (bytes > limit)
    report_.fail({}, "larger than the limit of " + std::to_string(limit) + " bytes");
}

}  // namespace lasso::io
