#include "work/labels.hpp"

#include <utility>

#include "io/text.hpp"

namespace lasso {

Labels::Labels(std::size_t count, std::vector<std::string> names, const io::Schema& schema)
    : count_(count), names_(std::move(names)), index_base_(schema.index_base.value_or(1)) {
  for (std::size_t column = 0, feature = 0; column < schema.roles.size(); ++column) {
    if (schema.roles[column] != io::Role::feature) continue;
    const auto levels = schema.levels.find(feature++);
    columns_.insert(columns_.end(), levels == schema.levels.end() ? 1 : levels->second.size(),
                    column + 1);
  }
}

std::string Labels::operator[](std::size_t feature) const {
  if (!names_.empty()) return names_[feature];
  return (columns_.empty() ? "feature " : "column ") + std::to_string(number(feature));
}

std::vector<std::size_t> Labels::matching(const std::string& column) const {
  const std::string name = io::printable(column);
  const std::string lowercase = io::ascii_lowercase(name);
  std::vector<std::size_t> exact, in_any_case, by_number;
  for (std::size_t feature = 0; feature < count_; ++feature) {
    const std::string label = (*this)[feature];
    if (label == name) exact.push_back(feature);
    if (io::ascii_lowercase(label) == lowercase) in_any_case.push_back(feature);
    if (std::to_string(number(feature)) == name) by_number.push_back(feature);
  }
  if (!exact.empty()) return exact;
  return in_any_case.empty() ? by_number : in_any_case;
}

}  // namespace lasso
