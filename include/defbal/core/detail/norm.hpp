#pragma once

#include <cmath>
#include <limits>

#include "defbal/core/types.hpp"

namespace defbal::detail {

/// The largest magnitude of an entry: 0 if there is none, NaN if one is NaN.
template <DenseMatrix Entries>
typename Entries::Scalar largest_magnitude(const Entries& x) {
  return x.size() == 0 ? 0 : x.cwiseAbs().template maxCoeff<Eigen::PropagateNaN>();
}

template <DenseMatrix Entries>
typename Entries::Scalar rescaled_norm(const Entries& x) {
  const auto scale = largest_magnitude(x);
  return scale > 0 && std::isfinite(scale) ? scale * (x / scale).norm() : scale;
}

/// Whether a sum of squares has neither overflowed nor lost digits to underflow.
template <std::floating_point Scalar>
bool is_accurate_square(Scalar square) {
  return square >= (std::numeric_limits<Scalar>::min)() / epsilon<Scalar> &&
         square < infinity<Scalar>;
}

/// The Euclidean norm, also where the squares would overflow or vanish.
template <DenseMatrix Entries>
inline typename Entries::Scalar safe_norm(const Entries& x) {
  const auto square = x.squaredNorm();
  return is_accurate_square(square) ? std::sqrt(square) : rescaled_norm(x);
}

/// Those of so many pairs in a row. The loop has no branches, so that a compiler vectorises it.
template <int Count, std::floating_point Scalar>
inline Eigen::Array<Scalar, Count, 1> safe_pair_norms(const Scalar* pairs) {
  Eigen::Array<Scalar, Count, 1> norms;
  Eigen::Array<Scalar, Count, 1> checked;
  for (Index k = 0; k < Count; ++k) {
    const Scalar a = pairs[2 * k];
    const Scalar b = pairs[2 * k + 1];
    norms[k] = a * a + b * b;
    checked[k] = norms[k] + (std::abs(a) + std::abs(b) == 0 ? Scalar{1} : Scalar{0});
  }
  if (is_accurate_square(checked.minCoeff()) && is_accurate_square(checked.sum()))
    return norms.sqrt();
  for (Index k = 0; k < Count; ++k) norms[k] = std::hypot(pairs[2 * k], pairs[2 * k + 1]);
  return norms;
}

}  // namespace defbal::detail
