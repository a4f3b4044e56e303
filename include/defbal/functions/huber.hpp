#pragma once

#include <cmath>
#include <utility>

#include "defbal/functions/detail/clip.hpp"
#include "defbal/functions/detail/parameter.hpp"
#include "defbal/functions/detail/smooth_entrywise.hpp"

namespace defbal {

/// sum_i h(x_i), where h(x) is x^2 / 2 for |x| <= delta and delta (|x| - delta / 2) beyond.
///
///     Huber loss{1.345};
template <std::floating_point Scalar = double>
class Huber : public detail::SmoothEntrywise<Huber<Scalar>, Scalar> {
 public:
  explicit Huber(detail::Parameter<Scalar> delta = 1)
      : delta_(std::move(delta).checked("delta of Huber", detail::require_positive)) {}

  Index size() const { return delta_.size(); }

  Scalar entry_value(Index i, Scalar x) const {
    const Scalar slope = entry_slope(i, x);
    return slope * (x - slope / 2);
  }
  Scalar entry_slope(Index i, Scalar x) const { return detail::clip(x, -delta_[i], delta_[i]); }
  Scalar entry_curvature(Index i, Scalar x) const { return std::abs(x) <= delta_[i] ? 1 : 0; }

  Scalar entry_prox(Index i, Scalar v, Scalar step) const {
    const Scalar shrunk = v / (1 + step);
    return std::abs(shrunk) <= delta_[i] ? shrunk : v - std::copysign(step * delta_[i], v);
  }

  Scalar entry_prox_derivative(Index i, Scalar v, Scalar step) const {
    return 1 / (1 + step * entry_curvature(i, v / (1 + step)));
  }

 private:
  detail::Parameter<Scalar> delta_;
};

template <class Delta>
Huber(Delta) -> Huber<detail::ScalarOf<Delta>>;

}  // namespace defbal
