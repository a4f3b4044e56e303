#pragma once

#include "io/dataset.hpp"
#include "io/lines.hpp"

// Each format is read to predict on if there is a `training`, and otherwise to train on.
namespace lasso::io {

Dataset read_table(Lines& lines, const ReadOptions& options, const Schema* training,
                   Report& report);
Dataset read_svmlight(Lines& lines, const ReadOptions& options, const Schema* training,
                      Report& report);

}  // namespace lasso::io
