#pragma once

#include <cstddef>

namespace lasso::io {

/// A row of a column-major matrix.
struct RowView {
  double* first = nullptr;
  std::size_t stride = 0;

  double& operator[](std::size_t column) const { return first[column * stride]; }
};

}  // namespace lasso::io
