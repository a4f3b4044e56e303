#pragma once

#include "defbal/functions/detail/clip.hpp"
#include "defbal/functions/detail/entrywise.hpp"
#include "defbal/functions/detail/indicator.hpp"

namespace defbal {

/// The indicator of x >= 0.
///
///     NonNegative g{};
template <std::floating_point Scalar = double>
class NonNegative : public detail::Entrywise<NonNegative<Scalar>, Scalar> {
 public:
  static constexpr bool bounds_only = true;

  Scalar entry_value(Index /*i*/, Scalar x) const { return detail::indicator<Scalar>(-x, 0, 0); }

  Scalar entry_prox(Index /*i*/, Scalar v, Scalar /*step*/) const {
    return detail::positive_part(v);
  }

  Scalar entry_prox_derivative(Index /*i*/, Scalar v, Scalar /*step*/) const {
    return v > 0 ? 1 : 0;
  }

  Shape<Scalar> entry_shape(Index /*i*/, Scalar /*x*/) const { return {.lower = 0}; }
};

}  // namespace defbal
