#include "io/categories.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "io/text.hpp"

namespace lasso::io {

namespace {

void note_twins(const Levels& levels, Place place, Report& report) {
  std::set<std::string> lowercase, unpunctuated;
  std::vector<std::string_view> beyond_ascii;
  for (const auto& entry : levels) {
    const std::string& level = entry.first;
    const char* twin = nullptr;
    // Signs are kept, since the grades A, A+ and A- are meant to differ.
    std::string bare = ascii_lowercase(level);
    bare.erase(bare.find_last_not_of(".,;:!?'\" ") + 1);
    bare.erase(0, bare.find_first_not_of(",;:'\" "));
    if (!unpunctuated.insert(bare).second) twin = " also occurs with other punctuation,";
    if (!lowercase.insert(ascii_lowercase(level)).second)
      twin = " also occurs in another letter case,";
    if (std::ranges::any_of(level, [](char byte) { return (byte & 0x80) != 0; })) {
      const auto looks_alike = [&](std::string_view other) {
        return may_differ_in_composition(level, other);
      };
      if (std::ranges::any_of(beyond_ascii, looks_alike))
        twin = " seems to occur with both a combining and a composed accent, each";
      beyond_ascii.emplace_back(level);
    }
    if (twin)
      return report.note(place, "the level " + excerpt(level) + twin + " as a level of its own");
  }
}

/// Fills Eigen's arrays directly, by a counting sort of the rows of each categorical column.
void fill_indicators(const Eigen::MatrixXd& coded, const Selection& selection,
                     Eigen::SparseMatrix<double>& matrix) {
  matrix.resizeNonZeros(coded.size());
  int* start = matrix.outerIndexPtr();
  const auto put = [&](int& position, int row, double value) {
    matrix.innerIndexPtr()[position] = row;
    matrix.valuePtr()[position++] = value;
  };
  for (std::size_t feature = 0; feature < selection.features.size(); ++feature) {
    const auto values = coded.col(static_cast<Eigen::Index>(feature));
    const auto levels = selection.levels.find(feature);
    if (levels == selection.levels.end()) {
      start[1] = start[0];
      ++start;
      for (int row = 0; row < values.size(); ++row) {
        if (values[row] != 0) put(*start, row, values[row]);
      }
      continue;
    }
    std::vector<int> next(levels->second.size());  // For each level, its count and then its place.
    for (const double number : values) ++next[static_cast<std::size_t>(number)];
    for (const auto& [level, number] : levels->second) {
      start[1] = start[0] + std::exchange(next[number], start[0]);
      ++start;
    }
    for (int row = 0; row < values.size(); ++row) {
      put(next[static_cast<std::size_t>(values[row])], row, 1);
    }
  }
  matrix.resizeNonZeros(*start);
}

}  // namespace

void check_levels(const Layout& layout, const Selection& selection, std::size_t rows,
                  Report& report) {
  for (const auto& [feature, levels] : selection.levels) {
    const std::size_t column = selection.features[feature];
    // A few rows may all differ by chance, and a long list of labels may repeat them.
    const std::size_t count = levels.size();
    if (count > 5 && 100 * count > (count > 1000 ? 25 : 80) * rows) {
      report.fail({layout.model_line, column + 1},
                  (layout.names.empty() ? "the column" : excerpt(layout.names[column])) + " has " +
                      counted(count, "level") + " in " + counted(rows, "row") +
                      ", so it is an identifier and not a category; pass --ignore " +
                      std::to_string(column + 1));
    }
    note_twins(levels, {layout.model_line, column + 1}, report);
  }
}

void expand_categories(const Selection& selection, Dataset& data) {
  std::vector<std::string> names;
  for (std::size_t feature = 0; feature < selection.features.size(); ++feature) {
    const std::string name = data.names.empty() || data.names[feature].empty()
                                 ? "column " + std::to_string(selection.features[feature] + 1)
                                 : data.names[feature];
    if (!selection.levels.contains(feature)) {
      names.push_back(name);
      continue;
    }
    for (const auto& level : selection.levels.at(feature)) {
      names.emplace_back(name).append("=").append(level.first);
    }
  }
  data.names = std::move(names);

  const Eigen::MatrixXd coded = std::get<Eigen::MatrixXd>(std::move(data.features));
  auto& matrix =
      data.features.emplace<Eigen::SparseMatrix<double>>(coded.rows(), std::ssize(data.names));
  fill_indicators(coded, selection, matrix);
  // Dense columns are the faster to fit while few of their entries are 0.
  if (matrix.cols() <= 4 * coded.cols()) data.features = Eigen::MatrixXd(matrix);
}

}  // namespace lasso::io
