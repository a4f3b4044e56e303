#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "defbal/functions/detail/bracketed_root.hpp"
#include "defbal/functions/detail/three_dimensional_cone.hpp"

namespace defbal {

/// The indicator of x^a y^(1 - a) >= |z| with x, y >= 0, for the argument (x, y, z) and 0 < a < 1.
///
/// The projection splits |z| into the part r that stays and the part d that goes. Its x' has
/// x' (x' - x) = a r d, and its y' likewise, so it is a root in log(r / d) (Hien 2015). Either part
/// may be too small for a number and still count, so all is done in logarithms.
///
///     PowerCone g{0.4};
template <std::floating_point Scalar = double>
class PowerCone : public detail::ThreeDimensionalCone<PowerCone<Scalar>, Scalar> {
 public:
  explicit PowerCone(Scalar a) : cone_(a) {
    detail::require(a * (1 - a) > 0, "the exponent a of PowerCone", "in (0, 1)", a);
  }

  template <std::floating_point Wide>
  void list_cones(Index start, Index /*size*/, detail::ConeList<Wide>& list) const {
    list.template add_cone<detail::NonsymmetricBarrier<detail::PowerGeometry<Wide>>>(3, cone_.a);
    list.copy_rows(start + 2, 1);
    list.copy_rows(start, 2);
  }

 private:
  friend class detail::ThreeDimensionalCone<PowerCone, Scalar>;
  using Real = detail::Wide<Scalar>;
  using Point = detail::Triple<Real>;

  static constexpr Real tiny = (std::numeric_limits<Real>::min)();

  /// The positive root u of u (u - v) = exp(log_product).
  struct Root {
    Real log_value, log_move;  ///< These are of u and of u - v.
    Real slope;                ///< How the first follows log_product.

    Root(Real v, Real log_product) {
      const Real half = (std::max)(std::abs(v) / 2, tiny);
      const Real radius = std::hypot(half, std::exp(log_product / 2));
      const Real log_larger = std::log(half + radius);
      log_value = v >= 0 ? log_larger : log_product - log_larger;
      log_move = v >= 0 ? log_product - log_larger : log_larger;
      slope = (1 - (v >= 0 ? half : -half) / radius) / 2;
    }
  };

  /// Turns logarithms into the unit vector of their exponentials, and returns that of its length.
  static Real normalize(Point& v) {
    const Real top = (std::max)({v[0], v[1], v[2]});
    for (Real& entry : v.entries) entry = std::exp(entry - top);
    const Real length = std::sqrt(dot(v, v));
    v = 1 / length * v;
    return top + std::log(length);
  }

  bool contains(Point v, Real margin) const {
    return is_inside(cone_, {v[2], v[0] + margin, v[1] + margin});
  }

  detail::ConeProjection<Real> project(Point v) const {
    const Real a = cone_.a;
    const Real b = cone_.b;
    if (is_inside(cone_, {v[2], v[0], v[1]})) return {.point = v, .shrinkage = 1};
    if (is_inside(cone_, cone_.from_dual({v[2], -v[0], -v[1]})) || dot(v, v) == 0) return {};

    const Real log_z = std::log((std::max)(std::abs(v[2]), tiny));
    const Real log_a = std::log(a);
    const Real log_b = std::log(b);
    Point ray;
    Point normal;
    const auto equation = [&](Real t) {
      const Real decay = std::exp(-std::abs(t));
      const Real log_larger = log_z - std::log1p(decay);
      const Real log_r = log_larger + (std::min)(t, Real{0});
      const Real log_d = log_larger - (std::max)(t, Real{0});
      const Root x(v[0], log_a + log_r + log_d);
      const Root y(v[1], log_b + log_r + log_d);
      ray = {x.log_value, y.log_value, log_r};
      normal = {x.log_move, y.log_move, log_d};
      const Real share = (t > 0 ? decay : 1) / (1 + decay);
      const Real value = a * (log_r - x.log_value) + b * (log_r - y.log_value);
      const Real rounding = detail::epsilon<Real> * (1 - log_r);
      return std::pair{std::abs(value) <= rounding ? 0 : value,
                       share - (a * x.slope + b * y.slope) * (2 * share - 1) + tiny};
    };
    const Real farthest = -4 * std::log(tiny) / (std::min)(a, b);
    detail::bracketed_root(-farthest, farthest, Real{0}, equation);

    Point point{std::exp(ray[0]), std::exp(ray[1]), std::exp(ray[2])};
    const Real height = cone_.height({0, point[0] + tiny, point[1] + tiny});
    point[2] = std::copysign((std::min)({point[2], height, std::abs(v[2])}), v[2]);
    Real log_bend = log_a + log_b + ray[2] + 3 * normal[2] - 2 * (ray[0] + ray[1]);
    log_bend += 2 * (normalize(ray) - normalize(normal));
    ray[2] = std::copysign(ray[2], v[2]);
    normal[2] = -std::copysign(normal[2], v[2]);
    return {point, ray, normal, 1 / (1 + std::exp(log_bend))};
  }

  detail::PowerGeometry<Real> cone_;
};

template <detail::Number T>
PowerCone(T) -> PowerCone<detail::RealOf<T>>;

}  // namespace defbal
