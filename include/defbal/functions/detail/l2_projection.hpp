#pragma once

#include <algorithm>

#include "defbal/core/detail/norm.hpp"

// The projection onto a Euclidean ball about 0. What it leaves of v is the prox of the norm.
namespace defbal::detail {

/// The prox of radius |.| multiplies v by this.
template <DenseMatrix In>
inline typename In::Scalar shrinkage(const In& v, typename In::Scalar radius) {
  const auto norm = safe_norm(v);
  // Without a branch on the radius, which many short groups would mispredict.
  return (norm - (std::min)(norm, radius)) / (norm == 0 ? 1 : norm);
}

template <std::floating_point Scalar>
void l2_projection_derivative(VectorIn<Scalar> v, Scalar radius, VectorIn<Scalar> direction,
                              VectorOut<Scalar> out) {
  const Scalar norm = safe_norm(v);
  if (norm < radius) {
    out = direction;
  } else if (radius == 0) {
    out.setZero();
  } else {
    out = v / norm;
    const Scalar radial = out.dot(direction);
    out = radius / norm * (direction - radial * out);
  }
}

}  // namespace defbal::detail
