#pragma once

#include <cmath>

#include "defbal/cones/detail/separable/barrier.hpp"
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

  // What InteriorPoint needs; see detail::Conic.
  Shape<Scalar> entry_shape(Index /*i*/, Scalar x) const { return {0, 0, 0, 0, 0, 1 / x}; }
  template <std::floating_point Wide>
  void list_cones(Index start, Index size, detail::ConeList<Wide>& list) const {
    using Barrier = detail::SeparableBarrier<Wide, detail::Curve::entropy>;
    for (Index i = 0; i < size; ++i) list.template add_term<Barrier>(start + i, 1);
  }
};

}  // namespace defbal
