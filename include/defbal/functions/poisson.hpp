#pragma once

#include <cmath>
#include <utility>

#include "defbal/functions/detail/parameter.hpp"
#include "defbal/functions/detail/smooth_entrywise.hpp"
#include "defbal/functions/detail/wright_omega.hpp"

namespace defbal {

/// sum_i exp(x_i) - y_i x_i: up to a constant, the negative log-likelihood of counts y_i >= 0 whose
/// means are exp(x_i). For means x_i, see KullbackLeibler.
///
///     Poisson loss{counts};
template <std::floating_point Scalar = double>
class Poisson : public detail::SmoothEntrywise<Poisson<Scalar>, Scalar> {
 public:
  explicit Poisson(detail::Parameter<Scalar> counts)
      : y_(std::move(counts).checked("the counts of Poisson", detail::require_non_negative)) {}

  Index size() const { return y_.size(); }

  Scalar entry_value(Index i, Scalar x) const { return std::exp(x) - y_[i] * x; }
  Scalar entry_slope(Index i, Scalar x) const { return std::exp(x) - y_[i]; }
  Scalar entry_curvature(Index /*i*/, Scalar x) const { return std::exp(x); }

  /// x + step exp(x) = v + step y, solved for x + log(step).
  Scalar entry_prox(Index i, Scalar v, Scalar step) const {
    const detail::Wide<Scalar> wide_step = step;
    const auto log_step = std::log(wide_step);
    return static_cast<Scalar>(detail::log_wright_omega(v + wide_step * y_[i] + log_step) -
                               log_step);
  }

  Scalar entry_prox_derivative(Index i, Scalar v, Scalar step) const {
    return 1 / (1 + step * std::exp(entry_prox(i, v, step)));
  }

 private:
  detail::Parameter<Scalar> y_;
};

template <class Counts>
Poisson(Counts) -> Poisson<detail::RealOf<detail::ScalarOf<Counts>>>;

}  // namespace defbal
