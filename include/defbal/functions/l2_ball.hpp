#pragma once

#include "defbal/cones/detail/second_order/barrier.hpp"
#include "defbal/functions/detail/indicator.hpp"
#include "defbal/functions/detail/l2_projection.hpp"
#include "defbal/functions/detail/sizes.hpp"

namespace defbal {

/// The indicator of |x|_2 <= radius. Translated gives it another centre.
///
///     L2Ball g{2.0};
template <std::floating_point Real = double>
class L2Ball {
 public:
  using Scalar = Real;

  explicit L2Ball(Scalar radius = 1) { set_radius(radius); }

  void set_radius(Scalar radius) {
    detail::require_non_negative("the radius of L2Ball", radius);
    radius_ = radius;
  }

  Scalar value(VectorIn<Scalar> x) const {
    return detail::indicator(detail::safe_norm(x) - radius_, radius_, x.size());
  }

  void prox(VectorIn<Scalar> v, Scalar /*step*/, VectorOut<Scalar> out) const {
    detail::require_sizes(any_size, v, out);
    const Scalar norm = detail::safe_norm(v);
    if (norm <= radius_) {
      out = v;
    } else {
      out = v / norm * radius_;  // In this order, since radius / norm could vanish.
    }
  }

  void prox_derivative(VectorIn<Scalar> v, Scalar /*step*/, VectorIn<Scalar> direction,
                       VectorOut<Scalar> out) const {
    detail::require_sizes(any_size, v, direction, out);
    detail::l2_projection_derivative<Scalar>(v, radius_, direction, out);
  }

  static constexpr bool diagonal_plus_low_rank = true;

  void prox_diagonal(VectorIn<Scalar> v, Scalar /*step*/, VectorOut<Scalar> out) const {
    detail::require_sizes(any_size, v, out);
    out.setConstant(1 - detail::shrinkage(v, radius_));
  }

  // What InteriorPoint needs; see detail::Conic.
  Shape<Scalar> entry_shape(Index /*i*/, Scalar /*x*/) const {
    return radius_ > 0 ? Shape<Scalar>{-radius_, radius_, 0, 0} : Shape<Scalar>{0, 0};
  }
  template <std::floating_point Wide>
  void list_cones(Index start, Index size, detail::ConeList<Wide>& list) const {
    if (radius_ == 0) return;  // It has no interior, and its shape makes equations.
    list.template add_cone<detail::SecondOrderBarrier<Wide>>(size + 1, true);
    list.add_row({{.source = start, .factor = 0, .constant = static_cast<Wide>(radius_)}});
    list.copy_rows(start, size);
  }

 private:
  Scalar radius_ = 1;
};

template <detail::Number T>
L2Ball(T) -> L2Ball<detail::RealOf<T>>;

}  // namespace defbal
