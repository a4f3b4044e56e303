#pragma once

#include <cmath>

#include "defbal/functions/detail/entrywise.hpp"
#include "defbal/functions/detail/wright_omega.hpp"

namespace defbal {

/// sum_i x_i log(x_i) for x >= 0, where 0 log(0) = 0. With the linear term -log(q) it is the
/// relative entropy sum_i x_i log(x_i / q_i).
///
///     NegativeEntropy f{};
///     PlusLinear relative{NegativeEntropy{}, -q.array().log().matrix()};
template <std::floating_point Scalar = double>
class NegativeEntropy : public detail::Entrywise<NegativeEntropy<Scalar>, Scalar> {
 public:
  Scalar entry_value(Index /*i*/, Scalar x) const {
    if (x < 0) return detail::infinity<Scalar>;
    return x == 0 ? 0 : x * std::log(x);
  }

  /// x + step (log(x) + 1) = v, solved for x / step.
  Scalar entry_prox(Index /*i*/, Scalar v, Scalar step) const {
    const detail::Wide<Scalar> wide_step = step;
    return static_cast<Scalar>(step *
                               detail::wright_omega(v / wide_step - 1 - std::log(wide_step)));
  }

  Scalar entry_prox_derivative(Index i, Scalar v, Scalar step) const {
    const Scalar x = entry_prox(i, v, step);
    return x / (x + step);
  }
};

}  // namespace defbal
