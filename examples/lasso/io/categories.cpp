#include "io/categories.hpp"

#include <set>
#include <utility>

#include "io/text.hpp"

namespace lasso::io {

void check_levels(const Layout& layout, const Selection& selection, std::size_t rows,
                  Report& report) {
  for (const auto& [feature, levels] : selection.levels) {
    const std::size_t column = selection.features[feature];
    std::set<std::string> seen;
    for (const auto& [level, number] : levels) {
      if (seen.insert(ascii_lowercase(level)).second) continue;
      report.note({layout.model_line, column + 1},
                  "the level " + excerpt(level) +
                      " also occurs in another letter case, as a level of its own");
      break;
    }
    // A few rows may all differ by chance, and a long list of labels may repeat them.
    const std::size_t count = levels.size();
    if (count <= 5 || 100 * count <= (count > 1000 ? 25 : 80) * rows) continue;
    report.fail({layout.model_line, column + 1},
                (layout.names.empty() ? "the column" : excerpt(layout.names[column])) + " has " +
                    counted(count, "level") + " in " + counted(rows, "row") +
                    ", so it is an identifier and not a category; pass --ignore " +
                    std::to_string(column + 1));
  }
}

void expand_categories(const Selection& selection, Dataset& data) {
  const auto& coded = std::get<Eigen::MatrixXd>(data.features);
  Eigen::Index width = coded.cols();
  for (const auto& [feature, levels] : selection.levels) width += std::ssize(levels) - 1;
  Eigen::MatrixXd expanded(coded.rows(), width);
  std::vector<std::string> names;
  for (std::size_t feature = 0; feature < selection.features.size(); ++feature) {
    const auto values = coded.col(static_cast<Eigen::Index>(feature)).array();
    const std::string name = data.names.empty() || data.names[feature].empty()
                                 ? "column " + std::to_string(selection.features[feature] + 1)
                                 : data.names[feature];
    if (!selection.levels.contains(feature)) {
      expanded.col(std::ssize(names)) = values;
      names.push_back(name);
      continue;
    }
    for (const auto& [level, number] : selection.levels.at(feature)) {
      expanded.col(std::ssize(names)) = (values == static_cast<double>(number)).cast<double>();
      names.emplace_back(name).append("=").append(level);
    }
  }
  data.features = std::move(expanded);
  data.names = std::move(names);
}

}  // namespace lasso::io
