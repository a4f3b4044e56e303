#pragma once

#include <cmath>

#include "defbal/functions/detail/indicator.hpp"
#include "defbal/functions/detail/simplex_projection.hpp"
#include "defbal/functions/detail/sizes.hpp"

namespace defbal {

/// The indicator of |x|_1 <= radius. The prox soft-thresholds v just enough to reach the ball.
///
///     L1Ball g{2.0};
template <std::floating_point Real = double>
class L1Ball {
 public:
  using Scalar = Real;

  explicit L1Ball(Scalar radius = 1) { set_radius(radius); }

  void set_radius(Scalar radius) {
    detail::require_non_negative("the radius of L1Ball", radius);
    radius_ = radius;
  }

  Scalar value(VectorIn<Scalar> x) const {
    const auto excess = static_cast<Scalar>(detail::l1_length(x) - radius_);
    return detail::indicator(excess, radius_, x.size());
  }

  void prox(VectorIn<Scalar> v, Scalar /*step*/, VectorOut<Scalar> out) const {
    detail::require_sizes(any_size, v, out);
    if (detail::l1_length(v) <= radius_) {
      out = v;
      return;
    }
    const detail::SimplexProjection<Scalar> simplex(v.cwiseAbs(), radius_);
    for (Index i = 0; i < v.size(); ++i) {
      out[i] = std::copysign(simplex.project(std::abs(v[i])), v[i]);
    }
  }

  void prox_derivative(VectorIn<Scalar> v, Scalar /*step*/, VectorIn<Scalar> direction,
                       VectorOut<Scalar> out) const {
    detail::require_sizes(any_size, v, direction, out);
    detail::l1_projection_derivative<Scalar>(v, radius_, direction, out);
  }

  static constexpr bool diagonal_plus_low_rank = true;

  void prox_diagonal(VectorIn<Scalar> v, Scalar /*step*/, VectorOut<Scalar> out) const {
    detail::require_sizes(any_size, v, out);
    detail::l1_projection_diagonal<Scalar>(v, radius_, out);
  }

 private:
  Scalar radius_ = 1;
};

template <detail::Number T>
L1Ball(T) -> L1Ball<detail::RealOf<T>>;

}  // namespace defbal
