#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/columns.hpp"
#include "io/lines.hpp"
#include "io/read_options.hpp"
#include "io/report.hpp"
#include "io/row_blocks.hpp"
#include "io/schema.hpp"

namespace lasso::io {

struct Table {
  RowBlocks rows;  ///< The features, then the target and the weight if they are selected.
  Selection selection;
  std::vector<std::string> names;  ///< Of all the file's columns, or none.
  Schema schema;
};

/// Reads separated values: to predict on if there is a `training`, and otherwise to train on.
Table read_table(Lines& lines, const ReadOptions& options, const std::optional<Training>& training,
                 Report& report);

}  // namespace lasso::io
