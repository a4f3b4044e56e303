#pragma once

#include <utility>

#include "defbal/functions/detail/clip.hpp"
#include "defbal/functions/detail/entrywise.hpp"
#include "defbal/functions/detail/parameter.hpp"

namespace defbal {

/// The pinball loss sum_i max(tau x_i, (tau - 1) x_i), for tau in [0, 1]. It fits the quantile tau
/// when x is the observation minus the prediction.
///
///     Quantile loss{0.9};
template <std::floating_point Scalar = double>
class Quantile : public detail::Entrywise<Quantile<Scalar>, Scalar> {
 public:
  explicit Quantile(detail::Parameter<Scalar> tau)
      : tau_(std::move(tau).checked("tau of Quantile", [](const char* name, Scalar value) {
          detail::require(value >= 0 && value <= 1, name, "in [0, 1]", value);
        })) {}

  Index size() const { return tau_.size(); }

  Scalar entry_value(Index i, Scalar x) const { return (x < 0 ? tau_[i] - 1 : tau_[i]) * x; }

  Scalar entry_prox(Index i, Scalar v, Scalar step) const {
    return v - detail::clip(v, step * (tau_[i] - 1), step * tau_[i]);
  }

  Scalar entry_prox_derivative(Index i, Scalar v, Scalar step) const {
    return v <= step * (tau_[i] - 1) || v >= step * tau_[i] ? 1 : 0;
  }

  Shape<Scalar> entry_shape(Index i, Scalar /*x*/) const { return {0, 0, 1 - tau_[i], tau_[i]}; }

 private:
  detail::Parameter<Scalar> tau_;
};

template <class Tau>
Quantile(Tau) -> Quantile<detail::ScalarOf<Tau>>;

}  // namespace defbal
