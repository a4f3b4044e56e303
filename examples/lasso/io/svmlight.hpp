#pragma once

#include <cstddef>
#include <deque>
#include <optional>

#include "io/columns.hpp"
#include "io/lines.hpp"
#include "io/read_options.hpp"
#include "io/report.hpp"

namespace lasso::io {

/// The nonzeros, row after row. Deques grow without copying and shrink as they are consumed.
struct SparseRows {
  std::deque<double> labels;  ///< Empty in a file to predict on.
  std::deque<int> row_sizes;
  std::deque<int> indices;  ///< As in the file: less `index_base`, they are below `columns`.
  std::deque<double> values;
  std::size_t index_base = 1;
  std::size_t columns = 0;
};

/// Reads svmlight: to predict on if there is a `training`, and otherwise to train on.
SparseRows read_svmlight(Lines& lines, const ReadOptions& options,
                         const std::optional<Training>& training, Report& report);

}  // namespace lasso::io
