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

/// Cuts a step length to where a positive value reaches zero.
template <std::floating_point Scalar>
void shorten(double& length, Scalar value, Scalar change) {
  if (value + length * change < 0) length = -value / change;
}

/// The barrier of a cone that couples consecutive rows. Its slack is that part of z, and its
/// multiplier that of -p, unless it stands for another set or term and keeps its own. Its
/// constructor allocates no more than a few numbers for each row.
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

  // These serve a barrier that keeps slacks or multipliers of its own.
  /// Its term is `weight` times a function of z / `unit`.
  virtual void set_units(Scalar /*weight*/, Scalar /*unit*/) {}
  /// How far inside its term has this curvature. A start that is nearer would hardly move.
  virtual Scalar least_depth(Scalar /*curvature*/) const { return 0; }
  /// Sets a weight of about |p| / |z|, where both are multiples of the identity.
  virtual void set_even_scaling(NewtonStep<Scalar>& step) {
    static_cast<void>(this->update_scaling(step));
  }
  /// Takes a first z and p, which these multiples of the identity have brought inside.
  virtual void start(Shifts /*shifts*/, NewtonStep<Scalar>& /*step*/) {}
  /// Follows a step that z and p have taken.
  virtual void move(StepLengths /*lengths*/, NewtonStep<Scalar>& /*step*/) {}
  /// Whether it ties z to p, so that the primal and the dual step must be as long.
  virtual bool needs_equal_lengths() const { return false; }

  Scalar gap_after(const NewtonStep<Scalar>& step, StepLengths lengths) const override {
    Scalar gap = 0;
    for (Index i = rows().start, end = i + rows().size; i < end; ++i)
      gap -= (step.z[i] + lengths.primal * step.dz[i]) * (step.p[i] + lengths.dual * step.dp[i]);
    return std::abs(gap);  // The terms cancel, and at the very end only rounding is left.
  }
};

}  // namespace defbal::detail
