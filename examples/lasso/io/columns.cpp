#include "io/columns.hpp"

#include <algorithm>
#include <charconv>
#include <map>
#include <tuple>
#include <unordered_map>

#include "io/text.hpp"

namespace lasso::io {
namespace {

/// Finds columns by name: exactly, or failing that in any ASCII letter case.
class NameIndex {
 public:
  NameIndex(const Layout& layout, const Report& report)
      : line_(layout.model_line), report_(report) {
    for (std::size_t column = 0; column < layout.names.size(); ++column) {
      if (layout.names[column].empty()) continue;
      exact_.emplace(layout.names[column], column);
      lowercase_.emplace(ascii_lowercase(layout.names[column]), column);
    }
  }

  /// Fails if several columns have the name.
  std::optional<std::size_t> find(const std::string& name) const {
    auto [first, last] = exact_.equal_range(name);
    if (first == last) std::tie(first, last) = lowercase_.equal_range(ascii_lowercase(name));
    if (first == last) return std::nullopt;
    const std::size_t column = first->second;
    if (++first != last) {
      const auto [left, right] = std::minmax(column, first->second);
      report_.fail({line_}, "columns " + std::to_string(left + 1) + " and " +
                                std::to_string(right + 1) + " are both named " + excerpt(name));
    }
    return column;
  }

 private:
  std::unordered_multimap<std::string, std::size_t> exact_;
  std::unordered_multimap<std::string, std::size_t> lowercase_;
  std::size_t line_;
  const Report& report_;
};

std::string list_names(const Layout& layout) {
  if (layout.names.empty()) return "the file has no header, so give a number, or pass --header yes";
  constexpr std::size_t most = 8;
  std::string list = "the names are ";
  for (std::size_t column = 0; column < std::min(layout.columns, most); ++column) {
    list += (column == 0 ? "" : ", ") + excerpt(layout.names[column]);
  }
  return layout.columns > most ? list + ", ..." : list;
}

std::size_t find_column(const std::string& flag, const std::string& given, const Layout& layout,
                        const NameIndex& index, Report& report) {
  const std::string name = printable(given);
  const std::string option = flag + ' ' + excerpt(name);
  std::size_t number = 0;
  if (is_whole_number(name)) std::from_chars(name.data(), name.data() + name.size(), number);
  const bool is_position = number >= 1 && number <= layout.columns;
  if (const auto column = index.find(name)) {
    if (is_position && number != *column + 1) {
      report.note({layout.model_line, *column + 1}, option + " is taken as this column's name");
    }
    return *column;
  }
  if (is_position) return number - 1;
  if (is_whole_number(name)) {
    report.fail({}, option + ": the columns are numbered 1 to " + std::to_string(layout.columns));
  }
  report.fail({}, option + ": no column has this name; " + list_names(layout));
}

/// Gives the columns that the options speak of their roles.
std::map<std::size_t, Role> given_roles(const Layout& layout, const ReadOptions& options,
                                        Report& report) {
  std::map<std::size_t, Role> roles;
  if (!options.names_columns()) return roles;
  const NameIndex index(layout, report);
  const auto assign = [&](const std::string& flag, const std::string& given, Role role) {
    const std::size_t column = find_column(flag, given, layout, index, report);
    if (roles.emplace(column, role).first->second != role) {
      report.fail({}, "column " + std::to_string(column + 1) +
                          " is given to more than one of --target, --weights, --folds, --offset, "
                          "--exposure, --ignore and --categorical");
    }
  };
  if (!options.target.empty()) assign("--target", options.target, Role::target);
  if (!options.weights.empty()) assign("--weights", options.weights, Role::weight);
  if (!options.folds.empty()) assign("--folds", options.folds, Role::fold);
  if (!options.offset.empty()) assign("--offset", options.offset, Role::offset);
  if (!options.exposure.empty()) assign("--exposure", options.exposure, Role::offset);
  for (const std::string& given : options.ignore) assign("--ignore", given, Role::ignored);
  for (const std::string& given : options.categorical)
    assign("--categorical", given, Role::feature);
  return roles;
}

/// R and pandas write row labels in an unnamed first column; spreadsheets have empty margins.
void skip_unnamed(std::size_t column, bool may_be_target, const Layout& layout, Report& report) {
  const Place place{layout.model_line, column + 1};
  if (column > 0 && layout.kinds[column] != CellKind::empty) {
    report.fail(place, "the column has values but no name; name it, or pass " +
                           std::string(may_be_target ? "--target " : "--ignore ") +
                           std::to_string(column + 1));
  }
  report.note(place, "the column has no name and is ignored");
}

using Columns = std::vector<std::size_t>;

/// Where the features are, and then any offset, in a file of this width that has the training
/// file's columns, or those left as the target, the weights, the folds and the ignored ones are
/// taken away in turn.
std::optional<Columns> by_position(std::size_t width, const Schema& training) {
  std::vector<Role> roles = training.roles;
  if (roles.empty()) {
    roles.assign(training.features + 1, Role::feature);
    roles.front() = Role::target;
  }
  for (const Role absent : {Role::target, Role::weight, Role::fold, Role::ignored}) {
    if (roles.size() != width) std::erase(roles, absent);
  }
  if (roles.size() != width) return std::nullopt;
  Columns columns;
  for (std::size_t column = 0; column < width; ++column) {
    if (roles[column] == Role::feature) columns.push_back(column);
  }
  if (training.offset) columns.push_back(std::ranges::find(roles, Role::offset) - roles.begin());
  return columns;
}

Columns by_name(const Layout& layout, const std::vector<std::string>& names, const Schema& training,
                const Report& report) {
  const NameIndex index(layout, report);
  std::vector<bool> taken(layout.columns);
  Columns columns;
  for (const std::string& name : names) {
    const auto column = index.find(name);
    if (!column) {
      const char* role = columns.size() < training.features ? "a feature"
                         : training.has_exposure            ? "the exposure"
                                                            : "the offset";
      report.fail({layout.model_line},
                  "no column is named " + excerpt(name) + ", " + role + " of the model");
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

/// The features of the model, and then any offset.
Columns match_columns(const Layout& layout, const Schema& training, Report& report) {
  const auto positions = by_position(layout.columns, training);
  if (!layout.names.empty() && !training.names.empty()) {
    std::vector<std::string> names = training.names;
    if (training.offset) names.push_back(*training.offset);
    // Names that repeat, as those of genes do, can still be matched if nothing has moved.
    const auto is_named = [&](std::size_t column, const std::string& name) {
      return layout.names[column] == name;
    };
    const bool unmoved = positions && std::ranges::equal(*positions, names, is_named);
    return unmoved ? *positions : by_name(layout, names, training, report);
  }
  if (!positions) {
    report.fail({layout.model_line}, "found " + counted(layout.columns, "column") +
                                         ", but the model has " +
                                         counted(training.features, "feature") +
                                         (training.offset ? " and an offset" : "") +
                                         ", and there are no names in both files to match them by");
  }
  // A file with one column too many would otherwise pass for one that includes the target.
  if (layout.columns != positions->size() || layout.names.empty() != training.names.empty()) {
    report.note({}, "columns are matched by position: " + counted(training.features, "feature") +
                        " of " + counted(layout.columns, "column") + ", starting at column " +
                        std::to_string(positions->front() + 1));
  }
  return *positions;
}

}  // namespace

std::vector<Role> Selection::roles(std::size_t columns) const {
  std::vector<Role> result(columns, Role::ignored);
  for (const std::size_t column : features) result[column] = Role::feature;
  if (target) result[*target] = Role::target;
  if (weight) result[*weight] = Role::weight;
  if (fold) result[*fold] = Role::fold;
  if (offset) result[*offset] = Role::offset;
  return result;
}

std::vector<std::string> names_in(const ReadOptions& options) {
  std::vector<std::string> names = options.ignore;
  names.insert(names.end(), options.categorical.begin(), options.categorical.end());
  names.push_back(options.target);
  names.push_back(options.weights);
  names.push_back(options.folds);
  names.push_back(options.offset);
  names.push_back(options.exposure);
  std::erase_if(names, [](const auto& name) { return name.empty() || is_whole_number(name); });
  return names;
}

Selection select_for_training(const Layout& layout, const ReadOptions& options, Report& report) {
  const std::map<std::size_t, Role> given = given_roles(layout, options, report);
  Selection selection;
  selection.has_exposure = !options.exposure.empty();
  const auto add_feature = [&](std::size_t column, bool is_categorical) {
    if (is_categorical) selection.levels.try_emplace(selection.features.size());
    selection.features.push_back(column);
  };
  for (std::size_t column = 0; column < layout.columns; ++column) {
    const bool lacks_target = options.target.empty() && !selection.target;
    if (const auto role = given.find(column); role != given.end()) {
      if (role->second == Role::target) selection.target = column;
      if (role->second == Role::weight) selection.weight = column;
      if (role->second == Role::fold) selection.fold = column;
      if (role->second == Role::offset) selection.offset = column;
      if (role->second == Role::feature) add_feature(column, true);
    } else if (!layout.names.empty() && layout.names[column].empty()) {
      skip_unnamed(column, lacks_target, layout, report);
    } else if (lacks_target) {
      selection.target = column;
    } else {
      add_feature(column, options.text_is_categorical && layout.kinds[column] == CellKind::word);
    }
  }
  if (selection.features.empty()) {
    report.fail({layout.model_line},
                "found " + counted(layout.columns, "column") +
                    ", which leaves no feature beside the target" +
                    (layout.columns == 1 ? "; if there are more, pass --separator" : ""));
  }
  if (!selection.target) report.fail({}, "no column is left to be the target");
  if (selection.fold) selection.labels.try_emplace(*selection.fold);
  if (options.family == Family::logistic && layout.has_text[*selection.target]) {
    selection.labels.try_emplace(*selection.target);
  }
  return selection;
}

Selection select_for_prediction(const Layout& layout, const Schema& training, Report& report) {
  Selection selection;
  selection.levels = training.levels;
  selection.has_exposure = training.has_exposure;
  selection.features = match_columns(layout, training, report);
  if (training.offset) {
    selection.offset = selection.features.back();
    selection.features.pop_back();
  }
  return selection;
}

}  // namespace lasso::io
