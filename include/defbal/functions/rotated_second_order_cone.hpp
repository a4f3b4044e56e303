#pragma once

#include <numbers>

#include "defbal/functions/second_order_cone.hpp"

namespace defbal {

/// The indicator of |y|_2^2 <= 2uv with u, v >= 0, where x = (u, v, y). The orthogonal map from
/// (u, v) to (u + v, u - v) / sqrt(2), which is its own inverse, turns it into SecondOrderCone.
///
///     RotatedSecondOrderCone g{};
template <std::floating_point Real = double>
class RotatedSecondOrderCone {
 public:
  using Scalar = Real;

  Scalar value(VectorIn<Scalar> x) const {
    const Triple point = reduced(x);
    const Scalar norm = detail::safe_norm(point.tail(2));
    return detail::indicator(norm - point[0], norm, x.size());
  }

  void prox(VectorIn<Scalar> v, Scalar step, VectorOut<Scalar> out) const {
    detail::require_sizes(any_size, v, out);
    const Triple point = reduced(v);
    out = v;
    if (contains(v, point)) return;
    Triple nearest(3);
    Cone{}.prox(point, step, nearest);
    if (point[2] > 0) out *= nearest[2] / point[2];
    // The rotation would round away the lesser of u and v, so that follows from |y|^2 = 2uv.
    const Scalar greater = rotated(nearest[0], std::abs(nearest[1]), 0)[0];
    const Index k = v[0] >= v[1] ? 0 : 1;
    out[k] = greater;
    out[1 - k] = greater > 0 ? nearest[2] / 2 * (nearest[2] / greater) : 0;
  }

  void prox_derivative(VectorIn<Scalar> v, Scalar step, VectorIn<Scalar> direction,
                       VectorOut<Scalar> out) const {
    detail::require_sizes(any_size, v, direction, out);
    const Triple point = reduced(v);
    out.setZero();
    if (point[2] > 0) out.tail(v.size() - 2) = v.tail(v.size() - 2) / point[2];
    const Scalar radial = out.dot(direction);
    Triple rate(3);
    Cone{}.prox_derivative(point, step, rotated(direction[0], direction[1], radial), rate);
    const Scalar across = shrinkage(point, step);
    out = across * direction + (rate[2] - across * radial) * out;
    out.head(2) = rotated(rate[0], rate[1], 0).head(2);
  }

  static constexpr bool diagonal_plus_low_rank = true;

  void prox_diagonal(VectorIn<Scalar> v, Scalar step, VectorOut<Scalar> out) const {
    detail::require_sizes(any_size, v, out);
    out.setConstant(shrinkage(reduced(v), step));
  }

  // What InteriorPoint needs; see detail::Conic.
  Shape<Scalar> entry_shape(Index /*i*/, Scalar /*x*/) const { return {0, 0, 0, 0}; }
  template <std::floating_point Wide>
  void list_cones(Index start, Index size, detail::ConeList<Wide>& list) const {
    require_two_entries(size);
    constexpr Wide weight = std::numbers::sqrt2_v<Wide> / 2;
    list.template add_cone<detail::SecondOrderBarrier<Wide>>(size);
    list.add_row({{start, weight}, {start + 1, weight}});
    list.add_row({{start, weight}, {start + 1, -weight}});
    list.copy_rows(start + 2, size - 2);
    list.products.push_back(start);
  }

 private:
  using Cone = SecondOrderCone<Scalar>;
  /// On the stack, with room for a whole SIMD packet: GCC warns of loads that it cannot rule out.
  using Triple = Eigen::Matrix<Scalar, Eigen::Dynamic, 1, Eigen::ColMajor, 32>;

  static void require_two_entries(Index size) {
    detail::require(size >= 2, "the size of the argument of RotatedSecondOrderCone", "at least 2",
                    static_cast<double>(size));
  }

  static Triple rotated(Scalar u, Scalar v, Scalar radius) {
    constexpr Scalar weight = std::numbers::sqrt2_v<Scalar> / 2;
    return Triple{{weight * u + weight * v, weight * u - weight * v, radius}};
  }

  /// The prox keeps the direction of y, so its length can stand for it, and no work space is
  /// needed.
  static Triple reduced(const VectorIn<Scalar>& x) {
    require_two_entries(x.size());
    return rotated(x[0], x[1], detail::safe_norm(x.tail(x.size() - 2)));
  }

  static bool contains(const VectorIn<Scalar>& x, const Triple& point) {
    return x[0] >= 0 && x[1] >= 0 && point[2] <= std::sqrt(2 * x[0]) * std::sqrt(x[1]);
  }

  /// The factor by which the prox shortens y.
  static Scalar shrinkage(const Triple& point, Scalar step) {
    Triple diagonal(3);
    Cone{}.prox_diagonal(point, step, diagonal);
    return diagonal[2];
  }
};

}  // namespace defbal
