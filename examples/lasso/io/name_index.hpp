#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <tuple>
#include <unordered_map>

#include "io/layout.hpp"
#include "io/report.hpp"
#include "io/text.hpp"

namespace lasso::io {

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

}  // namespace lasso::io
