#pragma once

#include <algorithm>
#include <cmath>

#include "defbal/core/concepts.hpp"

namespace defbal::detail {

/// The piecewise linear part of one term of g. A bound is a kink with an infinite slope beyond it.
template <std::floating_point Scalar>
struct Pieces {
  const Shape<Scalar>& shape;

  bool is_kink(Scalar x) const { return x == lower_kink() || x == upper_kink(); }

  /// The first beyond x in a direction; infinite if there is none.
  Scalar next_kink(Scalar x, Scalar direction) const {
    const Scalar sign = direction < 0 ? -1 : 1;
    Scalar nearest = infinity<Scalar>;
    for (const Scalar kink : {lower_kink(), upper_kink()}) {
      if (sign * kink > sign * x) nearest = (std::min)(nearest, sign * kink);
    }
    return sign * nearest;
  }

  /// The subgradient at x that is nearest to `wanted`.
  Scalar nearest_slope(Scalar x, Scalar wanted) const {
    const Scalar left = (x > shape.upper ? shape.above : 0) - (x <= shape.lower ? shape.below : 0);
    const Scalar right = (x >= shape.upper ? shape.above : 0) - (x < shape.lower ? shape.below : 0);
    return (std::min)((std::max)(wanted, left), right);
  }

  Scalar nearest_allowed(Scalar x) const {
    return (std::min)((std::max)(x, lower_bound()), upper_bound());
  }

  /// A point that is off the bounds, unless they meet.
  Scalar inner_point() const {
    const Scalar lower = lower_bound();
    const Scalar upper = upper_bound();
    if (std::isfinite(lower) && std::isfinite(upper)) return lower / 2 + upper / 2;
    if (std::isfinite(lower)) return lower + (std::max)(Scalar{1}, std::abs(lower));
    return std::isfinite(upper) ? upper - (std::max)(Scalar{1}, std::abs(upper)) : 1;
  }

 private:
  Scalar lower_kink() const { return shape.below > 0 ? shape.lower : -infinity<Scalar>; }
  Scalar upper_kink() const { return shape.above > 0 ? shape.upper : infinity<Scalar>; }
  Scalar lower_bound() const { return std::isinf(shape.below) ? shape.lower : -infinity<Scalar>; }
  Scalar upper_bound() const { return std::isinf(shape.above) ? shape.upper : infinity<Scalar>; }
};

}  // namespace defbal::detail
