#pragma once

#include <cmath>

#include "defbal/functions/detail/log_barrier.hpp"
#include "defbal/functions/detail/spectral.hpp"

namespace defbal {

/// -log det X for a symmetric positive definite n x n matrix, stored in full, column by column, and
/// infinite for any other. It allocates in every call.
///
///     PlusLinear f{NegativeLogDet{n}, covariance.reshaped()};  // The graphical LASSO's loss.
template <std::floating_point Real = double>
class NegativeLogDet : public detail::Spectral<NegativeLogDet<Real>, Real> {
 public:
  explicit NegativeLogDet(Index n) : Base("n of NegativeLogDet", n) {}

 private:
  using Base = detail::Spectral<NegativeLogDet, Real>;
  using Wide = detail::Wide<Real>;
  friend Base;

  static Real spectrum_value(const Vector<Wide>& ascending, Real /*norm*/) {
    if (ascending[0] <= 0) return detail::infinity<Real>;
    Wide sum = 0;
    for (const Wide eigenvalue : ascending) sum -= std::log(eigenvalue);
    return static_cast<Real>(sum);
  }
  static Wide eigenvalue_prox(Wide a, Wide step) { return detail::log_barrier_prox(a, step); }

  /// From a = x - step / x, in a form that also holds where a = b.
  static Wide eigenvalue_slope(Wide a, Wide b, Wide step) {
    return 1 / (1 + step / eigenvalue_prox(a, step) / eigenvalue_prox(b, step));
  }
};

}  // namespace defbal
