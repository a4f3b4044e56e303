#include <algorithm>

#include "io/columns.hpp"
#include "io/name_index.hpp"
#include "io/text.hpp"

namespace lasso::io {
namespace {

using Columns = std::vector<std::size_t>;

/// Where the features are in a file of this width that has the training file's columns, or those
/// without the target, or without target and weights, or the features alone.
std::optional<Columns> by_position(std::size_t width, const Training& training) {
  std::vector<Role> roles = training.schema.roles;
  if (roles.empty()) {
    roles.assign(training.features + 1, Role::feature);
    roles.front() = Role::target;
  }
  for (const Role absent : {Role::target, Role::weight, Role::ignored}) {
    if (roles.size() != width) std::erase(roles, absent);
  }
  if (roles.size() != width) return std::nullopt;
  Columns columns;
  for (std::size_t column = 0; column < width; ++column) {
    if (roles[column] == Role::feature) columns.push_back(column);
  }
  return columns;
}

Columns by_name(const Layout& layout, const Training& training, const Report& report) {
  const NameIndex index(layout, report);
  std::vector<bool> taken(layout.columns);
  Columns columns;
  for (const std::string& name : training.names) {
    const auto column = index.find(name);
    if (!column) {
      report.fail({layout.model_line},
                  "no column is named " + excerpt(name) + ", a feature of the model");
    }
    if (taken[*column]) {
      report.fail({layout.model_line, *column + 1},
                  "the model has several features named " + excerpt(name));
    }
    taken[*column] = true;
    columns.push_back(*column);
  }
  return columns;
}

}  // namespace

Selection select_for_prediction(const Layout& layout, const Training& training, Report& report) {
  const auto positions = by_position(layout.columns, training);
  Selection selection;
  if (!layout.names.empty() && !training.names.empty()) {
    // Names that repeat, as those of genes do, can still be matched if nothing has moved.
    const auto is_named = [&](std::size_t column, const std::string& name) {
      return layout.names[column] == name;
    };
    const bool unmoved =
        positions && std::equal(positions->begin(), positions->end(), training.names.begin(),
                                training.names.end(), is_named);
    selection.features = unmoved ? *positions : by_name(layout, training, report);
    return selection;
  }
  if (!positions) {
    report.fail({layout.model_line}, "found " + counted(layout.columns, "column") +
                                         ", but the model has " +
                                         counted(training.features, "feature") +
                                         ", and there are no names in both files to match them by");
  }
  selection.features = *positions;
  // A file with one column too many would otherwise pass for one that includes the target.
  if (layout.columns != training.features || layout.names.empty() != training.names.empty()) {
    report.note({}, "columns are matched by position: " + counted(training.features, "feature") +
                        " of " + counted(layout.columns, "column") + ", starting at column " +
                        std::to_string(positions->front() + 1));
  }
  return selection;
}

}  // namespace lasso::io
