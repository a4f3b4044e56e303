#pragma once

#include "defbal/core/types.hpp"

namespace defbal::detail {

/// Solves the leading size x size part of Kx = rhs in place, if it is positive definite. For a few
/// unknowns plain elimination is as fast as Eigen's Cholesky, which takes seconds to compile.
inline bool solve_small_system(Index size, Matrix<double>& K, Vector<double>& x) {
  for (Index k = 0; k < size; ++k) {
    if (!(K(k, k) > 0)) return false;
    for (Index j = k + 1; j < size; ++j) {
      const double factor = K(j, k) / K(k, k);
      for (Index i = j; i < size; ++i) K(i, j) -= factor * K(i, k);
      x[j] -= factor * x[k];
    }
  }
  for (Index k = size - 1; k >= 0; --k) {
    for (Index i = k + 1; i < size; ++i) x[k] -= K(i, k) * x[i];
    x[k] /= K(k, k);
  }
  return true;
}

}  // namespace defbal::detail
