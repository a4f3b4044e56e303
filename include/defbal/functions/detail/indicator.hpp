#pragma once

#include <cmath>
#include <limits>

#include "defbal/core/types.hpp"

namespace defbal::detail {

template <std::floating_point Scalar>
Scalar forgiven_share(Index terms) {
  return static_cast<Scalar>(8 + 2 * terms) * epsilon<Scalar>;
}

/// The value of an indicator at a point that breaks its constraint by `violation`. It forgives the
/// rounding error of a sum of `terms` numbers whose magnitudes add up to `scale`.
template <std::floating_point Scalar>
Scalar indicator(Scalar violation, Scalar scale, Index terms) {
  if (std::isnan(violation)) return violation;
  const Scalar slack = forgiven_share<Scalar>(terms) * scale + (std::numeric_limits<Scalar>::min)();
  return violation <= slack && violation < infinity<Scalar> ? 0 : infinity<Scalar>;
}

/// A projection errs in proportion to the distance it covers, so one that lands near 0 from far
/// away is repeated. Each pass gains nearly all the digits, and this many span every exponent.
inline constexpr int most_projection_passes = 64;

}  // namespace defbal::detail
