#pragma once

#include <cmath>

#include "defbal/cones/detail/barrier.hpp"
#include "defbal/linear/detail/blocks/block_weight.hpp"

namespace defbal::detail {

/// The positive root of (r - v) r = smoothing^2.
template <std::floating_point Scalar>
Scalar smooth_positive_part(Scalar v, Scalar smoothing) {
  const Scalar larger = std::abs(v) / 2 + std::hypot(v / 2, smoothing);
  return v > 0 ? larger : smoothing / larger * smoothing;
}

/// The barrier of a cone that couples consecutive rows. Its slack is that part of z, and its
/// multiplier that of -p. Its constructor allocates no more than a few numbers for each row.
template <std::floating_point Scalar>
class Cone : public Barrier<Scalar> {
 public:
  virtual BlockWeight<Scalar>& weight() = 0;
  virtual const Block& rows() const = 0;

  /// Adds a multiple of the cone's identity element to its rows of v.
  virtual void add_identity(Scalar multiple, Vector<Scalar>& v) const = 0;
  /// A multiple of the identity that takes the rows of v into the cone; negative for a v inside.
  virtual Scalar distance_outside(const Vector<Scalar>& v) const = 0;
  /// Moves a complementary z and p to the point with the same z + ratio p whose products are
  /// `smoothing` squared over `ratio`.
  virtual void center(Scalar ratio, Scalar smoothing, NewtonStep<Scalar>& step) = 0;
  /// How far a start goes inside, in the distances that Mehrotra's rule gives.
  virtual Scalar start_depth() const { return 0.5; }
  /// What the cone's own algebra takes in a step, if that is more than linear in its rows.
  virtual Cost step_cost() const { return {}; }
  /// The dense operations of a projection, if they are more than linear in the rows.
  virtual double projection_operations() const { return 0; }
  /// The row that must equal row k of the cone, which mostly is k itself.
  virtual Index mirror(Index k) const { return k; }

  Scalar gap_after(const NewtonStep<Scalar>& step, StepLengths lengths) const final {
    Scalar gap = 0;
    for (Index i = rows().start, end = i + rows().size; i < end; ++i)
      gap -= (step.z[i] + lengths.primal * step.dz[i]) * (step.p[i] + lengths.dual * step.dp[i]);
    return std::abs(gap);  // The terms cancel, and at the very end only rounding is left.
  }
};

}  // namespace defbal::detail
