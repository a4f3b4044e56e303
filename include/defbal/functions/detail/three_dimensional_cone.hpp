#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "defbal/cones/detail/nonsymmetric/barrier.hpp"
#include "defbal/functions/detail/indicator.hpp"
#include "defbal/functions/detail/sizes.hpp"
#include "defbal/functions/detail/wide.hpp"

namespace defbal::detail {

/// A projection on a cone of three entries. Its Jacobian is 1 along the unit vector `ray`, 0 along
/// the unit vector `normal`, and `shrinkage` across them. Either vector may be zero.
template <std::floating_point Real>
struct ConeProjection {
  Triple<Real> point{}, ray{}, normal{};
  Real shrinkage = 0;
};

/// Gives the indicator of such a cone its members. `Function` derives from this and defines, for a
/// point whose largest entry is about 1, `project(v)` and `contains(v, margin)`.
template <class Function, std::floating_point Real>
class ThreeDimensionalCone {
 public:
  using Scalar = Real;

  static constexpr Index size() { return 3; }

  Scalar value(VectorIn<Scalar> x) const {
    require_argument_size(x.size(), 3);
    if (!x.allFinite()) return x.hasNaN() ? not_a_number<Scalar> : infinity<Scalar>;
    const Exact unit = unit_of(x);
    const Exact margin = 2 * forgiven_share<Scalar>(3) + least / unit;
    return self().contains(divided(x, unit), margin) ? 0 : infinity<Scalar>;
  }

  void prox(VectorIn<Scalar> v, Scalar /*step*/, VectorOut<Scalar> out) const {
    require_sizes(3, v, out);
    const Point point = projection_of(v).point;
    const Exact unit = unit_of(v);
    for (int k = 0; k < 3; ++k) out[k] = static_cast<Scalar>(unit * point[k]);
  }

  void prox_derivative(VectorIn<Scalar> v, Scalar /*step*/, VectorIn<Scalar> direction,
                       VectorOut<Scalar> out) const {
    require_sizes(3, v, direction, out);
    const auto [point, ray, normal, shrinkage] = projection_of(v);
    const Point d = divided(direction, 1);
    const Point image =
        shrinkage * (d - dot(normal, d) * normal) + (1 - shrinkage) * dot(ray, d) * ray;
    for (int k = 0; k < 3; ++k) out[k] = static_cast<Scalar>(image[k]);
  }

  static constexpr bool diagonal_plus_low_rank = true;

  void prox_diagonal(VectorIn<Scalar> v, Scalar /*step*/, VectorOut<Scalar> out) const {
    require_sizes(3, v, out);
    out.setConstant(static_cast<Scalar>(projection_of(v).shrinkage));
  }

  // What InteriorPoint needs, with `list_cones`; see Conic.
  Shape<Scalar> entry_shape(Index /*i*/, Scalar /*x*/) const { return {0, 0, 0, 0}; }

 protected:
  using Exact = Wide<Scalar>;
  using Point = Triple<Exact>;

 private:
  const Function& self() const { return static_cast<const Function&>(*this); }

  static constexpr Scalar least = (std::numeric_limits<Scalar>::min)();

  /// It is a power of two, so that scaling rounds nothing.
  static Exact unit_of(const VectorIn<Scalar>& v) {
    const Scalar largest = (std::max)({std::abs(v[0]), std::abs(v[1]), std::abs(v[2]), least});
    return std::ldexp(Exact{1}, std::ilogb(largest));
  }

  static Point divided(const VectorIn<Scalar>& v, Exact unit) {
    return {v[0] / unit, v[1] / unit, v[2] / unit};
  }

  ConeProjection<Exact> projection_of(const VectorIn<Scalar>& v) const {
    constexpr Exact unknown = not_a_number<Exact>;
    if (!v.allFinite()) return {.point = {unknown, unknown, unknown}, .shrinkage = unknown};
    return self().project(divided(v, unit_of(v)));
  }
};

}  // namespace defbal::detail
