#pragma once

#include "defbal/core/detail/checks.hpp"

namespace defbal::detail {

/// Checks the two vectors of a product: x is on the side of the columns, y on that of the rows.
inline void require_product_sizes(Index rows, Index cols, Index x_size, Index y_size) {
  require_size("the size of x", x_size, "the number of columns of the map", cols);
  require_size("the size of y", y_size, "the number of rows of the map", rows);
}

}  // namespace defbal::detail
