#pragma once

#include <concepts>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "io/dataset.hpp"
#include "support/catch.hpp"

namespace lasso::io::test {

using Catch::Matchers::StartsWith;
using defbal::test::mentions;
using Names = std::vector<std::string>;
using Rows = std::vector<std::vector<double>>;

/// Each row's response, if there is one, and then its features.
inline Rows rows_of(const Dataset& data) {
  const auto matrix = std::visit([](const auto& a) { return Eigen::MatrixXd(a); }, data.features);
  Rows rows(matrix.rows());
  for (Eigen::Index i = 0; i < matrix.rows(); ++i) {
    if (data.response.size() > 0) rows[i].push_back(data.response[i]);
    for (Eigen::Index j = 0; j < matrix.cols(); ++j) rows[i].push_back(matrix(i, j));
  }
  return rows;
}

inline std::string notes_of(const Dataset& data) {
  std::string all;
  for (const std::string& note : data.notes) all += note + '\n';
  return all;
}

/// The message of the InputError that `action` throws, or "" if it throws none.
template <std::invocable Action>
std::string failure_of(Action action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

/// The last bytes of a file take the slow path. Blank lines after them send all down the quick one,
/// and both must agree.
inline Dataset parsed(const std::string& text, const ReadOptions& options = {}) {
  Dataset data = read_dataset(Bytes{text}, options);
  CHECK(rows_of(read_dataset(Bytes{text + std::string(20, '\n')}, options)) == rows_of(data));
  return data;
}

/// The message without the file's name; the same on both paths.
inline std::string refusal(const std::string& text, const ReadOptions& options = {}) {
  const std::string message = failure_of([&] { read_dataset(Bytes{text}, options); });
  CHECK(failure_of([&] { read_dataset(Bytes{text + std::string(20, '\n')}, options); }) == message);
  return message.empty() ? "accepted" : message.substr(std::string_view("input: ").size());
}

inline std::string replaced(std::string text, std::string_view from, std::string_view to) {
  for (auto at = text.find(from); at != text.npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

inline std::string repeated(std::string_view text, int times) {
  std::string result;
  for (int i = 0; i < times; ++i) result += text;
  return result;
}

/// Options with one field set, as in `with(&ReadOptions::header, true)`.
template <std::copyable Field, std::convertible_to<Field> Value>
ReadOptions with(Field ReadOptions::* field, const Value& value, ReadOptions options = {}) {
  options.*field = Field(value);
  return options;
}

inline ReadOptions ignoring(const Names& columns) { return with(&ReadOptions::ignore, columns); }

}  // namespace lasso::io::test
