#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace lasso {

/// A file that is replaced whole or not at all: the content is written beside it, and then renamed.
/// Every failure throws std::runtime_error.
class OutputFile {
 public:
  /// Checks that the file can be written, and leaves nothing on the disk.
  OutputFile(const std::string& flag, const std::string& path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile() { discard(); }

  /// Throws if this is the file at `other` under any name; `role` says what that is for.
  void require_distinct_from(const std::string& other, const std::string& role) const;

  bool exists() const { return std::filesystem::exists(status_); }

  void stage(std::string_view content);
  void commit();

 private:
  /// A device or a pipe, which is written to and not replaced.
  bool is_stream() const { return std::filesystem::is_other(status_); }
  int create_draft();
  void discard();
  [[noreturn]] void fail(int error) const;

  std::string description_;
  std::filesystem::path path_;
  std::filesystem::file_status status_;
  std::filesystem::path draft_;
};

}  // namespace lasso
