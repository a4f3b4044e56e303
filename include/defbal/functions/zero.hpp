#pragma once

#include "defbal/functions/detail/smooth_entrywise.hpp"
#include "defbal/linear/detail/quadratic_update.hpp"

namespace defbal {

/// 0, for a problem that has only one term.
///
///     Problem least_deviations{Zero{}, Translated{L1Norm{}, b}, A};
template <std::floating_point Scalar = double>
class Zero : public detail::SmoothEntrywise<Zero<Scalar>, Scalar> {
 public:
  template <class P>
  using XUpdate = detail::QuadraticUpdate<P>;

  Scalar entry_value(Index /*i*/, Scalar /*x*/) const { return 0; }
  Scalar entry_slope(Index /*i*/, Scalar /*x*/) const { return 0; }
  Scalar entry_curvature(Index /*i*/, Scalar /*x*/) const { return 0; }
  Scalar entry_prox(Index /*i*/, Scalar v, Scalar /*step*/) const { return v; }
  Scalar entry_prox_derivative(Index /*i*/, Scalar /*v*/, Scalar /*step*/) const { return 1; }
};

}  // namespace defbal
