#pragma once

#include "defbal/functions/detail/l2_projection.hpp"
#include "defbal/functions/detail/sizes.hpp"

namespace defbal {

/// weight |x|_2. The prox shortens v by step * weight, down to 0.
///
///     L2Norm g{0.5};
template <std::floating_point Real = double>
class L2Norm {
 public:
  using Scalar = Real;

  explicit L2Norm(Scalar weight = 1) { set_weight(weight); }

  void set_weight(Scalar weight) {
    detail::require_non_negative("the weight of L2Norm", weight);
    weight_ = weight;
  }

  Scalar value(VectorIn<Scalar> x) const { return weight_ * detail::safe_norm(x); }

  void prox(VectorIn<Scalar> v, Scalar step, VectorOut<Scalar> out) const {
    detail::require_sizes(any_size, v, out);
    out = detail::shrinkage(v, step * weight_) * v;
  }

  void prox_derivative(VectorIn<Scalar> v, Scalar step, VectorIn<Scalar> direction,
                       VectorOut<Scalar> out) const {
    detail::require_sizes(any_size, v, direction, out);
    detail::l2_projection_derivative<Scalar>(v, step * weight_, direction, out);
    out = direction - out;
  }

  static constexpr bool diagonal_plus_low_rank = true;

  void prox_diagonal(VectorIn<Scalar> v, Scalar step, VectorOut<Scalar> out) const {
    detail::require_sizes(any_size, v, out);
    out.setConstant(detail::shrinkage(v, step * weight_));
  }

 private:
  Scalar weight_ = 1;
};

template <detail::Number T>
L2Norm(T) -> L2Norm<detail::RealOf<T>>;

}  // namespace defbal
