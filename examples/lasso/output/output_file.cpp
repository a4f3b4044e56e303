#include "output/output_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <stdexcept>
#include <system_error>

namespace lasso {
namespace {

namespace fs = std::filesystem;

/// Where the links lead, even if nothing is there yet: renaming onto a link would replace the link.
fs::path resolved(fs::path path) {
  constexpr int most_links = 40;
  std::error_code error;
  for (int links = 0; links < most_links && fs::is_symlink(path, error); ++links) {
    path = path.parent_path() / fs::read_symlink(path, error);
  }
  const fs::path canonical = fs::weakly_canonical(fs::absolute(path), error);
  return error ? path : canonical;
}

/// 0, or the errno of the failure.
int write_all(int descriptor, std::string_view content) {
  while (!content.empty()) {
    const ssize_t written = write(descriptor, content.data(), content.size());
    if (written < 0 && errno != EINTR) return errno;
    if (written > 0) content.remove_prefix(static_cast<std::size_t>(written));
  }
  return 0;
}

}  // namespace

OutputFile::OutputFile(const std::string& flag, const std::string& path)
    : description_(flag + " " + path), path_(path) {
  std::error_code error;
  status_ = fs::status(path_, error);
  if (!fs::status_known(status_)) fail(error.value());
  if (fs::is_directory(status_) || !path_.has_filename()) fail(EISDIR);
  if (exists() && access(path_.c_str(), W_OK) != 0) fail(errno);
  if (is_stream()) return;
  path_ = resolved(path_);
  close(create_draft());
  discard();
}

void OutputFile::require_distinct_from(const std::string& other, const std::string& role) const {
  if (other.empty() || is_stream()) return;
  std::error_code error;
  if (fs::equivalent(path_, other, error) || path_ == resolved(other)) {
    throw std::runtime_error(description_ + " would overwrite " + role);
  }
}

void OutputFile::stage(std::string_view content) {
  const int descriptor = is_stream() ? open(path_.c_str(), O_WRONLY) : create_draft();
  if (descriptor < 0) fail(errno);
  int error = write_all(descriptor, content);
  if (close(descriptor) != 0 && error == 0) error = errno;
  if (error != 0) fail(error);
}

void OutputFile::commit() {
  if (draft_.empty()) return;
  std::error_code error;
  fs::rename(draft_, path_, error);
  if (error) fail(error.value());
  draft_.clear();
}

int OutputFile::create_draft() {
  for (int attempt = 0;; ++attempt) {
    const fs::path draft = path_.parent_path() /
                           (".lasso-" + std::to_string(getpid()) + "-" + std::to_string(attempt));
    const int descriptor = open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL, 0666);
    if (descriptor >= 0) {
      draft_ = draft;
      // A private file stays private.
      if (exists()) fchmod(descriptor, static_cast<mode_t>(status_.permissions()));
      return descriptor;
    }
    if (errno != EEXIST) fail(errno);
  }
}

void OutputFile::discard() {
  if (!draft_.empty()) unlink(draft_.c_str());
  draft_.clear();
}

void OutputFile::fail(int error) const {
  throw std::runtime_error(description_ + " cannot be written: " + std::strerror(error));
}

}  // namespace lasso
