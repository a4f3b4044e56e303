#pragma once

#include "defbal/core/detail/norm.hpp"
#include "defbal/functions/detail/simplex_projection.hpp"
#include "defbal/functions/detail/sizes.hpp"

namespace defbal {

/// weight max_i |x_i|. The prox clips v at the level that takes step * weight off its L1 norm.
///
///     LInfNorm g{0.5};
template <std::floating_point Real = double>
class LInfNorm {
 public:
  using Scalar = Real;

  explicit LInfNorm(Scalar weight = 1) { set_weight(weight); }

  void set_weight(Scalar weight) {
    detail::require_non_negative("the weight of LInfNorm", weight);
    weight_ = weight;
  }

  Scalar value(VectorIn<Scalar> x) const { return weight_ * detail::largest_magnitude(x); }

  void prox(VectorIn<Scalar> v, Scalar step, VectorOut<Scalar> out) const {
    detail::require_sizes(any_size, v, out);
    if (v.size() == 0 || detail::l1_length(v) <= step * weight_) {
      out.setZero();
      return;
    }
    const detail::SimplexProjection<Scalar> excess(v.cwiseAbs(), step * weight_);
    const Scalar level = detail::positive_part(excess.threshold());
    for (Index i = 0; i < v.size(); ++i) out[i] = detail::clip(v[i], -level, level);
  }

  void prox_derivative(VectorIn<Scalar> v, Scalar step, VectorIn<Scalar> direction,
                       VectorOut<Scalar> out) const {
    detail::require_sizes(any_size, v, direction, out);
    detail::l1_projection_derivative<Scalar>(v, step * weight_, direction, out);
    out = direction - out;
  }

  static constexpr bool diagonal_plus_low_rank = true;

  void prox_diagonal(VectorIn<Scalar> v, Scalar step, VectorOut<Scalar> out) const {
    detail::require_sizes(any_size, v, out);
    detail::l1_projection_diagonal<Scalar>(v, step * weight_, out);
    out.array() = 1 - out.array();
  }

 private:
  Scalar weight_ = 1;
};

template <detail::Number T>
LInfNorm(T) -> LInfNorm<detail::RealOf<T>>;

}  // namespace defbal
