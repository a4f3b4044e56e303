// An input is three bytes of options, a training file, and after a form feed a file to predict on.
// Each must be refused with an InputError or give a Dataset that keeps its promises.

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <optional>
#include <string>
#include <string_view>
#include <variant>

#include "io/dataset.hpp"
#include "io/text.hpp"

namespace {

using namespace lasso::io;

void require(bool condition, const char* promise) {
  if (condition) return;
  std::fprintf(stderr, "broken promise: %s\n", promise);
  std::abort();
}

ReadOptions options_from(std::uint8_t roles, std::uint8_t form, std::uint8_t coding) {
  constexpr std::array<const char*, 4> columns{"", "1", "2", "a"};
  ReadOptions options;
  options.target = columns[roles & 3];
  options.weights = columns[roles >> 2 & 3];
  if ((roles >> 4 & 3) != 0) options.ignore = {columns[roles >> 4 & 3]};
  if ((coding & 3) != 0) options.categorical = {columns[coding & 3]};
  options.text_is_categorical = (coding & 4) != 0;
  options.drop_incomplete = (coding & 8) != 0;
  ((coding & 64) != 0 ? options.exposure : options.offset) = columns[coding >> 4 & 3];
  options.encoding = std::array{"", "", "UTF-8", "SHIFT_JIS"}[roles >> 6];
  if ((form & 3) != 0) options.separator = "?,; "[form & 3];
  if ((form & 4) != 0) options.decimal_mark = (form & 8) != 0 ? ',' : '.';
  if ((form & 16) != 0) options.header = (form & 32) != 0;
  options.limits =
      (form & 64) != 0 ? Limits{300, 40, 5, 20} : Limits{1 << 20, 1 << 16, 500, 1 << 16};
  return options;
}

Eigen::MatrixXd dense(const Dataset& data) {
  return std::visit([](const auto& a) { return Eigen::MatrixXd(a); }, data.features);
}

void check(const Dataset& data) {
  const Eigen::MatrixXd matrix = dense(data);
  require(matrix.size() > 0, "there are rows and features");
  require(matrix.allFinite() && data.response.allFinite() && data.weights.allFinite() &&
              data.offsets.allFinite(),
          "all is finite");
  require((data.weights.array() >= 0).all(), "no weight is negative");
  require(data.names.empty() || std::ssize(data.names) == matrix.cols(), "a name for each feature");
  require(std::all_of(data.names.begin(), data.names.end(), is_utf8) && is_utf8(data.target_name),
          "names are UTF-8");
  require(std::all_of(data.notes.begin(), data.notes.end(), is_utf8), "notes are UTF-8");
}

std::optional<Dataset> try_reading(std::string_view text, const ReadOptions& options,
                                   const Dataset* training = nullptr) {
  try {
    Dataset data = training != nullptr ? read_for_prediction(Bytes{text}, *training, options)
                                       : read_dataset(Bytes{text}, options);
    check(data);
    return data;
  } catch (const InputError& error) {
    require(is_utf8(error.what()), "messages are UTF-8");
    return std::nullopt;
  }
}

/// Blank lines at the end move the last rows from the slow path to the quick one.
void compare_paths(std::string_view text, ReadOptions options,
                   const std::optional<Dataset>& plain) {
  const bool may_be_utf16 = text.find_first_of(std::string_view("\0\xFF", 2)) != text.npos;
  if (may_be_utf16 || text.size() + 20 > options.limits.file_bytes) return;
  const auto padded = try_reading(std::string(text).append(20, '\n'), options);
  require(padded.has_value() == plain.has_value(), "both paths accept the same files");
  if (!plain) return;
  require(dense(*padded) == dense(*plain) && padded->response == plain->response,
          "both paths read the same numbers");
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  if (size < 3) return 0;
  const ReadOptions options = options_from(bytes[0], bytes[1], bytes[2]);
  const std::string_view input(reinterpret_cast<const char*>(bytes) + 3, size - 3);
  const std::size_t cut = input.find('\f');
  const auto training = try_reading(input.substr(0, cut), options);
  compare_paths(input.substr(0, cut), options, training);
  if (!training) return 0;
  require(training->response.size() == dense(*training).rows(), "a response for each row");

  const auto rows =
      try_reading(cut == input.npos ? input : input.substr(cut + 1), options, &*training);
  if (rows) require(dense(*rows).cols() == dense(*training).cols(), "the features of the model");
  return 0;
}
