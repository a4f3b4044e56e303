#pragma once

#include "defbal/functions/detail/smooth_entrywise.hpp"

namespace defbal::detail {

/// 1/2 |z - b|^2, for a b that is held elsewhere and may change.
template <std::floating_point Scalar>
class SquaredDistance : public SmoothEntrywise<SquaredDistance<Scalar>, Scalar> {
 public:
  explicit SquaredDistance(const Vector<Scalar>& b) : b_(&b) {}

  Index size() const { return b_->size(); }

  Scalar entry_value(Index i, Scalar z) const { return entry_slope(i, z) * entry_slope(i, z) / 2; }
  Scalar entry_slope(Index i, Scalar z) const { return z - (*b_)[i]; }
  Scalar entry_curvature(Index /*i*/, Scalar /*z*/) const { return 1; }
  Scalar entry_prox(Index i, Scalar v, Scalar step) const {
    return (*b_)[i] + entry_slope(i, v) / (1 + step);
  }
  Scalar entry_prox_derivative(Index /*i*/, Scalar /*v*/, Scalar step) const {
    return 1 / (1 + step);
  }

 private:
  const Vector<Scalar>* b_;
};

}  // namespace defbal::detail
