#pragma once

#include "defbal/cones/detail/second_order/barrier.hpp"
#include "defbal/core/detail/norm.hpp"
#include "defbal/functions/detail/indicator.hpp"
#include "defbal/functions/detail/sizes.hpp"

namespace defbal {

/// The indicator of |y|_2 <= t, where x = (t, y): the first entry bounds the length of the rest.
/// Between the cone and its opposite, the prox is (t + |y|) / 2 times (1, y / |y|).
///
///     SecondOrderCone g{};
template <std::floating_point Real = double>
class SecondOrderCone {
 public:
  using Scalar = Real;

  Scalar value(VectorIn<Scalar> x) const {
    const Scalar norm = norm_of_y(x);
    return detail::indicator(norm - x[0], norm, x.size());
  }

  void prox(VectorIn<Scalar> v, Scalar /*step*/, VectorOut<Scalar> out) const {
    detail::require_sizes(any_size, v, out);
    const Scalar norm = norm_of_y(v);
    const Scalar t = v[0];
    if (norm <= t) {
      out = v;
    } else if (norm <= -t) {
      out.setZero();
    } else {
      const Scalar height = t / 2 + norm / 2;
      out = v / norm * height;
      out[0] = height;
    }
  }

  void prox_derivative(VectorIn<Scalar> v, Scalar /*step*/, VectorIn<Scalar> direction,
                       VectorOut<Scalar> out) const {
    detail::require_sizes(any_size, v, direction, out);
    const Scalar norm = norm_of_y(v);
    const Scalar t = v[0];
    if (norm <= t) {
      out = direction;
    } else if (norm <= -t) {
      out.setZero();
    } else {
      out = v / norm;
      out[0] = 0;
      const Scalar radial = out.dot(direction);
      const Scalar rise = (direction[0] + radial) / 2;
      const Scalar shrinkage = (1 + t / norm) / 2;
      out = shrinkage * direction + (rise - shrinkage * radial) * out;
      out[0] = rise;
    }
  }

  static constexpr bool diagonal_plus_low_rank = true;

  void prox_diagonal(VectorIn<Scalar> v, Scalar /*step*/, VectorOut<Scalar> out) const {
    detail::require_sizes(any_size, v, out);
    const Scalar norm = norm_of_y(v);
    out.setConstant(norm <= v[0] ? 1 : norm <= -v[0] ? 0 : (1 + v[0] / norm) / 2);
  }

  // What InteriorPoint needs; see detail::Conic.
  Shape<Scalar> entry_shape(Index /*i*/, Scalar /*x*/) const { return {0, 0, 0, 0}; }
  template <std::floating_point Wide>
  void list_cones(Index start, Index size, detail::ConeList<Wide>& list) const {
    list.template add_cone<detail::SecondOrderBarrier<Wide>>(size);
    list.copy_rows(start, size);
  }

 private:
  static Scalar norm_of_y(const VectorIn<Scalar>& x) {
    detail::require_positive("the size of the argument of SecondOrderCone",
                             static_cast<double>(x.size()));
    return detail::safe_norm(x.tail(x.size() - 1));
  }
};

}  // namespace defbal
