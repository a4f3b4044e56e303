#pragma once

#include <cmath>
#include <concepts>

namespace defbal::detail {

/// The root x >= 0 of x^2 - v x = weight, without cancellation: the prox of -weight log(x) at v.
template <std::floating_point Scalar>
Scalar log_barrier_prox(Scalar v, Scalar weight) {
  const Scalar larger = std::abs(v) / 2 + std::hypot(v / 2, std::sqrt(weight));
  return v < 0 ? weight / larger : larger;
}

}  // namespace defbal::detail
