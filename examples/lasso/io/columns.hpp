#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "io/layout.hpp"
#include "io/read_options.hpp"
#include "io/report.hpp"
#include "io/schema.hpp"

namespace lasso::io {

/// The columns of a file that are kept, counted from 0.
struct Selection {
  std::vector<std::size_t> features;  ///< In the order of the matrix.
  std::optional<std::size_t> target;
  std::optional<std::size_t> weight;
  std::optional<std::size_t> fold;
  std::optional<std::size_t> offset;
  bool has_exposure = false;             ///< Whether the offset is the logarithm of that column.
  std::map<std::size_t, Levels> levels;  ///< By place among the features. Training fills them.
  std::map<std::size_t, Levels> labels;  ///< By column: the folds, and classes that are words.

  std::vector<Role> roles(std::size_t columns) const;
};

/// The columns that the options give by name and not by number.
std::vector<std::string> names_in(const ReadOptions& options);

Selection select_for_training(const Layout& layout, const ReadOptions& options, Report& report);

Selection select_for_prediction(const Layout& layout, const Schema& training, Report& report);

}  // namespace lasso::io
