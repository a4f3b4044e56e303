#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace lasso::io {

/// Input that cannot be read, or not without guessing. The message gives the file, the line and
/// column where there are any, and the cause.
struct InputError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Both count from 1; 0 stands for none. A column is a cell, not a character.
struct Place {
  std::size_t line = 0;
  std::size_t column = 0;
};

inline std::string describe(Place place) {
  const std::string line = "line " + std::to_string(place.line);
  return place.column == 0 ? line : line + ", column " + std::to_string(place.column);
}

/// Everything that the user is told about one file.
class Report {
 public:
  explicit Report(std::string file_name) : file_name_(std::move(file_name)) {}

  [[noreturn]] void fail(Place place, const std::string& cause) const {
    throw InputError(message(place, cause));
  }
  void note(Place place, const std::string& text) { notes_.push_back(message(place, text)); }
  std::vector<std::string> take_notes() { return std::move(notes_); }

 private:
  std::string message(Place place, const std::string& text) const {
    return file_name_ + ": " + (place.line == 0 ? "" : describe(place) + ": ") + text;
  }

  std::string file_name_;
  std::vector<std::string> notes_;
};

}  // namespace lasso::io
