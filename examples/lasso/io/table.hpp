#pragma once

#include <optional>

#include "io/columns.hpp"
#include "io/dataset.hpp"
#include "io/lines.hpp"
#include "io/read_options.hpp"
#include "io/report.hpp"

namespace lasso::io {

/// Reads separated values: to predict on if there is a `training`, and otherwise to train on.
Dataset read_table(Lines& lines, const ReadOptions& options,
                   const std::optional<Training>& training, Report& report);

}  // namespace lasso::io
