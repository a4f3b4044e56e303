#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace lasso::io {

enum class Role : char { feature, target, weight, fold, ignored, offset };

/// The values of a categorical feature, each with its number in the order of appearance.
using Levels = std::map<std::string, std::size_t>;

/// How a training file was laid out, which tells how to read a file to predict on.
struct Schema {
  std::vector<Role> roles;                ///< Of each column of a table; empty for svmlight.
  std::size_t features = 0;               ///< As in the file: a categorical one counts once.
  std::vector<std::string> names;         ///< Of those features; empty without a header.
  std::map<std::size_t, Levels> levels;   ///< Of those among them that are categorical.
  std::optional<char> decimal_mark;       ///< If the table showed one.
  std::optional<std::size_t> index_base;  ///< 0 or 1 for svmlight.
  std::optional<std::string> offset{};    ///< The name of that column; empty without a header.
  bool has_exposure = false;              ///< Whether the offset is the column's logarithm.
};

}  // namespace lasso::io
