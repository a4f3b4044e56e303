#include <charconv>
#include <map>

#include "io/columns.hpp"
#include "io/name_index.hpp"
#include "io/text.hpp"

namespace lasso::io {
namespace {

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
  if (options.target.empty() && options.weights.empty() && options.ignore.empty()) return roles;
  const NameIndex index(layout, report);
  const auto assign = [&](const std::string& flag, const std::string& given, Role role) {
    const std::size_t column = find_column(flag, given, layout, index, report);
    if (roles.emplace(column, role).first->second != role) {
      report.fail({}, "column " + std::to_string(column + 1) +
                          " is given to more than one of --target, --weights and --ignore");
    }
  };
  if (!options.target.empty()) assign("--target", options.target, Role::target);
  if (!options.weights.empty()) assign("--weights", options.weights, Role::weight);
  for (const std::string& given : options.ignore) assign("--ignore", given, Role::ignored);
  return roles;
}

/// R and pandas write row labels in an unnamed first column; spreadsheets have empty margins.
void skip_unnamed(std::size_t column, const Layout& layout, Report& report) {
  const Place place{layout.model_line, column + 1};
  if (column > 0 && layout.has_values[column]) {
    report.fail(place, "the column has values but no name; name it, or pass --ignore " +
                           std::to_string(column + 1));
  }
  report.note(place, "the column has no name and is ignored");
}

}  // namespace

std::vector<Role> Selection::roles(std::size_t columns) const {
  std::vector<Role> result(columns, Role::ignored);
  for (const std::size_t column : features) result[column] = Role::feature;
  if (target) result[*target] = Role::target;
  if (weight) result[*weight] = Role::weight;
  return result;
}

std::vector<std::string> names_in(const ReadOptions& options) {
  std::vector<std::string> names = options.ignore;
  names.push_back(options.target);
  names.push_back(options.weights);
  std::erase_if(names, [](const auto& name) { return name.empty() || is_whole_number(name); });
  return names;
}

Selection select_for_training(const Layout& layout, const ReadOptions& options, Report& report) {
  const std::map<std::size_t, Role> given = given_roles(layout, options, report);
  Selection selection;
  for (std::size_t column = 0; column < layout.columns; ++column) {
    if (const auto role = given.find(column); role != given.end()) {
      if (role->second == Role::target) selection.target = column;
      if (role->second == Role::weight) selection.weight = column;
    } else if (!layout.names.empty() && layout.names[column].empty()) {
      skip_unnamed(column, layout, report);
    } else if (options.target.empty() && !selection.target) {
      selection.target = column;
    } else {
      selection.features.push_back(column);
    }
  }
  if (selection.features.empty()) {
    report.fail({layout.model_line},
                "found " + counted(layout.columns, "column") +
                    ", which leaves no feature beside the target" +
                    (layout.columns == 1 ? "; if there are more, pass --separator" : ""));
  }
  return selection;
}

}  // namespace lasso::io
