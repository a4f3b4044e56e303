#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <limits>

namespace defbal::detail {

/// The y with y + exp(y) = z, which is the logarithm of Wright's omega function. The equation is
/// convex and increasing, so Newton's method falls from an upper bound and never passes the root.
template <std::floating_point Scalar>
Scalar log_wright_omega(Scalar z, Scalar known_bound = std::numeric_limits<Scalar>::infinity()) {
  Scalar y = (std::min)(z > 1 ? std::log(z) : z, known_bound);
  constexpr int most_steps = 20;
  for (int k = 0; k < most_steps; ++k) {
    const Scalar power = std::exp(y);
    const Scalar fall = (y - z + power) / (1 + power);
    if (!(fall > 0)) break;
    y -= fall;
    // The error that is left is below half the square of the last step.
    if (fall * fall < std::numeric_limits<Scalar>::epsilon()) break;
  }
  return y;
}

/// The u with u + log(u) = z.
template <std::floating_point Scalar>
Scalar wright_omega(Scalar z) {
  const Scalar y = log_wright_omega(z);
  return z > 1 ? z - y : std::exp(y);
}

}  // namespace defbal::detail
