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

/// The Euclidean norm, also where the squares would overflow or vanish.
template <DenseMatrix Entries>
inline typename Entries::Scalar safe_norm(const Entries& x) {
  using Scalar = typename Entries::Scalar;
  constexpr Scalar least_accurate = (std::numeric_limits<Scalar>::min)() / epsilon<Scalar>;
  const Scalar squared = x.squaredNorm();
  return squared >= least_accurate && squared < infinity<Scalar> ? std::sqrt(squared)
                                                                 : rescaled_norm(x);
}

}  // namespace defbal::detail
