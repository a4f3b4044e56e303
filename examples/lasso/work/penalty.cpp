#include "work/penalty.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <stdexcept>

#include "io/text.hpp"

namespace lasso {
namespace {

/// Each use of a flag must name one feature, which none of those `seen` before has.
Eigen::Index feature_named(const std::string& flag, const std::string& column,
                           const Labels& features, std::set<std::size_t>& seen) {
  const std::vector<std::size_t> matches = features.matching(column);
  const std::string about = flag + ": " + io::excerpt(column);
  if (matches.empty()) throw std::invalid_argument(about + " is not a feature");
  if (matches.size() > 1)
    throw std::invalid_argument(
        about + " repeats; give the column's number, or COLUMN=LEVEL for a category");
  if (!seen.insert(matches[0]).second) throw std::invalid_argument(about + " is given twice");
  return static_cast<Eigen::Index>(matches[0]);
}

std::vector<Eigen::Index> groups_of(const Request& request, const Labels& features,
                                    const io::Schema& schema) {
  std::vector<Eigen::Index> groups;
  std::map<std::string, Eigen::Index> numbers;
  for (const std::string& label : request.groups) {
    groups.push_back(numbers.try_emplace(label, std::ssize(numbers)).first->second);
  }
  if (request.group_levels) {
    if (schema.levels.empty()) throw std::invalid_argument("--group-levels: no column has levels");
    while (groups.size() < schema.features) groups.push_back(std::ssize(groups));
  }
  if (groups.empty() || groups.size() == features.size()) return groups;
  if (groups.size() != schema.features) {
    const std::string coded = " in " + io::counted(schema.features, "column");
    throw std::invalid_argument("--groups has " + io::counted(groups.size(), "label") + " for " +
                                io::counted(features.size(), "feature") +
                                (schema.levels.empty() ? "" : coded));
  }
  // The indicators of a categorical column share its label.
  std::vector<Eigen::Index> expanded;
  for (std::size_t column = 0; column < groups.size(); ++column) {
    const auto levels = schema.levels.find(column);
    expanded.insert(expanded.end(), levels == schema.levels.end() ? 1 : levels->second.size(),
                    groups[column]);
  }
  return expanded;
}

}  // namespace

Penalty penalty_of(const Request& request, const Labels& features, const io::Schema& schema,
                   const std::optional<Scales>& scales) {
  const auto count = static_cast<Eigen::Index>(features.size());
  Penalty penalty{.groups = groups_of(request, features, schema)};
  std::set<std::size_t> weighted, limited;
  if (!request.penalty_weights.empty()) penalty.weights.setOnes(count);
  for (const auto& [column, weight] : request.penalty_weights) {
    penalty.weights[feature_named("--penalty-weight", column, features, weighted)] = weight;
  }

  if (!request.limits.empty()) {
    penalty.lower_limits.setConstant(count, -HUGE_VAL);
    penalty.upper_limits.setConstant(count, HUGE_VAL);
  }
  const std::multiset<Eigen::Index> members(penalty.groups.begin(), penalty.groups.end());
  if (request.positive && std::ranges::adjacent_find(members) != members.end()) {
    throw std::invalid_argument("--positive cannot be combined with groups of several features");
  }
  for (const auto& [column, lower, upper] : request.limits) {
    const Eigen::Index j = feature_named("--limit", column, features, limited);
    if (!members.empty() && members.count(penalty.groups[j]) > 1) {
      throw std::invalid_argument("--limit: " + io::excerpt(column) +
                                  " shares a group, and only a feature on its own can have limits");
    }
    const double scale = scales ? scales->columns[j] / scales->response : 1;
    penalty.lower_limits[j] = scale * lower;
    penalty.upper_limits[j] = scale * upper;
  }
  return penalty;
}

}  // namespace lasso
