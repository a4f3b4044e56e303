#pragma once

#include <algorithm>
#include <concepts>

namespace defbal::detail {

/// The point of [lower, upper] nearest to v. Unlike std::clamp it has no precondition, and a NaN
/// stays a NaN.
template <std::floating_point Scalar>
Scalar clip(Scalar v, Scalar lower, Scalar upper) {
  return (std::min)((std::max)(v, lower), upper);
}

/// max(v, 0), where a NaN stays a NaN.
template <std::floating_point Scalar>
Scalar positive_part(Scalar v) {
  return (std::max)(v, Scalar{0});
}

/// The slope of positive_part between a and b, and its slope from the left where they are equal.
template <std::floating_point Scalar>
Scalar positive_part_slope(Scalar a, Scalar b) {
  if ((a > 0) == (b > 0)) return a > 0 ? 1 : 0;
  return (positive_part(a) - positive_part(b)) / (a - b);
}

}  // namespace defbal::detail
