#pragma once

#include <cmath>
#include <utility>

#include "defbal/cones/detail/separable/barrier.hpp"
#include "defbal/functions/detail/entrywise.hpp"
#include "defbal/functions/detail/log_barrier.hpp"
#include "defbal/functions/detail/parameter.hpp"

namespace defbal {

/// -sum_i w_i log(x_i), for weights w_i >= 0. It needs x_i > 0, or x_i >= 0 where w_i = 0.
///
///     NegativeLog utility{};
///     NegativeLog growth{probabilities};
template <std::floating_point Scalar = double>
class NegativeLog : public detail::Entrywise<NegativeLog<Scalar>, Scalar> {
 public:
  explicit NegativeLog(detail::Parameter<Scalar> w = 1) { set_weight(std::move(w)); }

  void set_weight(detail::Parameter<Scalar> w) {
    w_ = std::move(w).checked("the weight w of NegativeLog", detail::require_non_negative);
  }
  Index size() const { return w_.size(); }

  Scalar entry_value(Index i, Scalar x) const {
    if (x < 0) return detail::infinity<Scalar>;
    return w_[i] == 0 ? 0 * x : -w_[i] * std::log(x);
  }

  Scalar entry_prox(Index i, Scalar v, Scalar step) const {
    return detail::log_barrier_prox(v, step * w_[i]);
  }

  Scalar entry_prox_derivative(Index i, Scalar v, Scalar step) const {
    const Scalar x = entry_prox(i, v, step);
    return x == 0 ? 0 : x / (x + step * w_[i] / x);
  }

  // What InteriorPoint needs; see detail::Conic.
  Shape<Scalar> entry_shape(Index i, Scalar x) const { return {0, 0, 0, 0, 0, w_[i] / x / x}; }
  template <std::floating_point Wide>
  void list_cones(Index start, Index size, detail::ConeList<Wide>& list) const {
    using Barrier = detail::SeparableBarrier<Wide, detail::Curve::logarithm>;
    for (Index i = 0; i < size; ++i) list.template add_term<Barrier>(start + i, w_[i]);
  }

 private:
  detail::Parameter<Scalar> w_ = 1;
};

template <class Weight>
NegativeLog(Weight) -> NegativeLog<detail::RealOf<detail::ScalarOf<Weight>>>;

}  // namespace defbal
