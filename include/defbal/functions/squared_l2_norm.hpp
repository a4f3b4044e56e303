#pragma once

#include "defbal/functions/detail/parameter.hpp"
#include "defbal/functions/detail/smooth_entrywise.hpp"
#include "defbal/linear/detail/quadratic_update.hpp"

namespace defbal {

/// sum_i weight_i x_i^2 / 2, with one weight for all entries or a weight each.
///
///     SquaredL2Norm ridge{0.1};
template <std::floating_point Scalar = double>
class SquaredL2Norm : public detail::SmoothEntrywise<SquaredL2Norm<Scalar>, Scalar> {
 public:
  template <class P>
  using XUpdate = detail::QuadraticUpdate<P>;

  explicit SquaredL2Norm(const detail::ParameterIn<Scalar>& weight = 1) { set_weight(weight); }

  void set_weight(const detail::ParameterIn<Scalar>& weight) {
    weight_.assign(weight.checked("the weight of SquaredL2Norm", detail::require_non_negative));
  }
  Index size() const { return weight_.size(); }

  Scalar entry_value(Index i, Scalar x) const { return weight_[i] * x * x / 2; }
  Scalar entry_slope(Index i, Scalar x) const { return weight_[i] * x; }
  Scalar entry_curvature(Index i, Scalar /*x*/) const { return weight_[i]; }

  Scalar entry_prox(Index i, Scalar v, Scalar step) const { return v / (1 + step * weight_[i]); }

  Scalar entry_prox_derivative(Index i, Scalar /*v*/, Scalar step) const {
    return entry_prox(i, 1, step);
  }

 private:
  detail::Parameter<Scalar> weight_ = 1;
};

template <class Weight>
SquaredL2Norm(Weight) -> SquaredL2Norm<detail::ScalarOf<Weight>>;

}  // namespace defbal
