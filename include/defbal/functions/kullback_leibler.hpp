#pragma once

#include <cmath>
#include <utility>

#include "defbal/cones/detail/separable/barrier.hpp"
#include "defbal/functions/detail/entrywise.hpp"
#include "defbal/functions/detail/log_barrier.hpp"
#include "defbal/functions/detail/parameter.hpp"

namespace defbal {

/// sum_i y_i log(y_i / x_i) - y_i + x_i, for data y_i >= 0: up to a constant, the negative
/// log-likelihood of Poisson counts y_i whose means are x_i. It needs x_i > 0, or x_i >= 0 where
/// y_i = 0. For the divergence with x and y exchanged, see NegativeEntropy.
///
///     KullbackLeibler loss{counts};
template <std::floating_point Scalar = double>
class KullbackLeibler : public detail::Entrywise<KullbackLeibler<Scalar>, Scalar> {
 public:
  explicit KullbackLeibler(detail::Parameter<Scalar> y)
      : y_(std::move(y).checked("y of KullbackLeibler", detail::require_non_negative)) {}

  Index size() const { return y_.size(); }

  Scalar entry_value(Index i, Scalar x) const {
    if (x < 0) return detail::infinity<Scalar>;
    const detail::Wide<Scalar> y = y_[i];
    return y == 0 ? x : static_cast<Scalar>(y * std::log(y / std::abs(x)) + (x - y));
  }

  Scalar entry_prox(Index i, Scalar v, Scalar step) const {
    return detail::log_barrier_prox(v - step, step * y_[i]);
  }

  Scalar entry_prox_derivative(Index i, Scalar v, Scalar step) const {
    const Scalar x = entry_prox(i, v, step);
    return x == 0 ? 0 : x / (x + step * y_[i] / x);
  }

  // What InteriorPoint needs; see detail::Conic.
  Shape<Scalar> entry_shape(Index i, Scalar x) const {
    return {-y_[i], y_[i], 0, 0, 1, y_[i] / x / x};
  }
  template <std::floating_point Wide>
  void list_cones(Index start, Index size, detail::ConeList<Wide>& list) const {
    using Barrier = detail::SeparableBarrier<Wide, detail::Curve::logarithm>;
    for (Index i = 0; i < size; ++i) list.template add_term<Barrier>(start + i, y_[i]);
  }

 private:
  detail::Parameter<Scalar> y_;
};

template <class Data>
KullbackLeibler(Data) -> KullbackLeibler<detail::RealOf<detail::ScalarOf<Data>>>;

}  // namespace defbal
