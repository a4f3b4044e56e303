#pragma once

#include "io/columns.hpp"
#include "io/dataset.hpp"

namespace lasso::io {

/// Fails if a categorical feature has so many levels in these rows that it must be a label.
/// Notes levels that may be one, typed in two ways.
void check_levels(const Layout& layout, const Selection& selection, std::size_t rows,
                  Report& report);

/// Replaces each column of level numbers by an indicator for each level, in alphabetical order.
/// The matrix becomes sparse if it would otherwise be several times as large.
void expand_categories(const Selection& selection, Dataset& data);

}  // namespace lasso::io
