#pragma once

#include <algorithm>
#include <concepts>

namespace defbal::detail {

/// The point of [lower, upper] nearest to v. Unlike std::clamp it has no precondition, and a NaN
/// stays a NaN.
template <std::floating_point Scalar>
Scalar clip(Scalar v, Scalar lower, Scalar upper) {
  return std::min(std::max(v, lower), upper);
}

/// max(v, 0), where a NaN stays a NaN.
template <std::floating_point Scalar>
Scalar positive_part(Scalar v) {
  return std::max(v, Scalar{0});
}

}  // namespace defbal::detail
