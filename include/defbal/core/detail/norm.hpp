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

template <DenseMatrix Entries>
inline auto safe_column_norms(const Entries& x) {
  using Norms = Eigen::Array<typename Entries::Scalar, Entries::ColsAtCompileTime, 1>;
  const Norms squares = x.colwise().squaredNorm();
  if (is_accurate_square(squares.minCoeff()) && is_accurate_square(squares.maxCoeff()))
    return Norms(squares.sqrt());
  return Norms(Norms::NullaryExpr(x.cols(), [&](Index k) { return safe_norm(x.col(k)); }));
}

}  // namespace defbal::detail
