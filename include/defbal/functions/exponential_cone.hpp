#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "defbal/functions/detail/bracketed_root.hpp"
#include "defbal/functions/detail/three_dimensional_cone.hpp"

namespace defbal {

/// The indicator of the closure of y exp(x / y) <= z with y > 0, for the argument (x, y, z).
///
/// On the curved boundary, the ray (r, 1, e^r) has the normal (1, 1 - r, -e^-r). The projection is
/// on the ray for which v is a positive sum of the two, a root in r (Friberg 2023).
///
///     ExponentialCone g{};
template <std::floating_point Scalar = double>
class ExponentialCone : public detail::ThreeDimensionalCone<ExponentialCone<Scalar>, Scalar> {
 public:
  template <std::floating_point Wide>
  void list_cones(Index start, Index /*size*/, detail::ConeList<Wide>& list) const {
    list.template add_cone<detail::NonsymmetricBarrier<detail::ExponentialGeometry<Wide>>>(3);
    list.copy_rows(start, 3);
  }

 private:
  friend class detail::ThreeDimensionalCone<ExponentialCone, Scalar>;
  using Real = detail::Wide<Scalar>;
  using Point = detail::Triple<Real>;
  using Geometry = detail::ExponentialGeometry<Real>;

  static bool contains(Point v, Real margin) {
    return is_inside(Geometry(), v + margin * Geometry::center());
  }

  static detail::ConeProjection<Real> project(Point v) {
    const Real x = v[0];
    const Real y = v[1];
    const Real z = v[2];
    if (y > 0 && y * std::exp(x / y) <= z && z > 0) return {.point = v, .shrinkage = 1};
    if (x > 0 && x * std::exp(y / x - 1) <= -z && z < 0) return {};
    if (x <= 0 && y <= 0) {
      const Real kept = z > 0 ? 1 : 0;
      return {{x, 0, kept * z}, {1, 0, 0}, {0, 1, 0}, kept};
    }

    // Both shares of the sum are positive between these ends. The ray has stopped turning far out.
    constexpr Real farthest = 1e30;
    const Real low = x > 0 ? std::clamp(1 - y / x, -farthest, farthest) : -farthest;
    const Real high = y > 0 ? std::clamp(x / y, -farthest, farthest) : farthest;
    Real ray_unit = 1;     // These scale the ray and the normal,
    Real normal_unit = 1;  // and their product is e^-|r|.
    const auto equation = [&](Real r) {
      const Real decay = std::exp(-std::abs(r));
      ray_unit = r > 0 ? decay : 1;
      normal_unit = r > 0 ? 1 : decay;
      const Real up = normal_unit * normal_unit;
      const Real down = ray_unit * ray_unit;
      const Real along = (r - 1) * x + y;
      const Real across = x - r * y;
      const Real value = along * up - across * down - z * (r * r - r + 1) * decay;
      const Real slope = (along + x) * up + (across + y) * down - z * (2 * r - 1) * decay;
      return std::pair{value, r > 0 ? slope - value : slope + value};
    };
    const Real r =
        detail::bracketed_root(low, high, (std::max)(low, (std::min)(high, Real{0})), equation);

    Point ray{r * ray_unit, ray_unit, normal_unit};
    Point normal{normal_unit, (1 - r) * normal_unit, -ray_unit};
    const Real ray_length = std::sqrt(dot(ray, ray));
    const Real normal_length = std::sqrt(dot(normal, normal));
    ray = 1 / ray_length * ray;
    normal = 1 / normal_length * normal;
    const Real length = (std::max)(dot(v, ray), Real{0});
    const Real kept = length * ray_unit * std::pow(normal_length / ray_length, 3);
    const Real lost = (std::max)(dot(v, normal), Real{0}) * normal_unit;
    return {length * ray, ray, normal, lost > 0 ? kept / (kept + lost) : r < 0};
  }
};

}  // namespace defbal
