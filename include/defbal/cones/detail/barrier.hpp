#pragma once

#include "defbal/core/deadline.hpp"

namespace defbal::detail {

struct StepLengths {
  double primal = 1;  ///< The step length in x and z.
  double dual = 1;    ///< The step length in p.
};

/// Multiples of the identity that take a start inside, in the equilibrated system.
struct Shifts {
  double slack = 0;
  double multiplier = 0;
};

/// An interior point, the right side of its Newton system, and the direction that solves it.
template <std::floating_point Scalar>
struct NewtonStep {
  Vector<Scalar> z, p;
  Vector<Scalar> violation;  ///< z - Mx, with the term of the penalty.
  Vector<Scalar> top, bottom;
  Vector<Scalar> dx, dz, dp;
  /// A row that is in no cone has dp = curvature dz - offset.
  Vector<Scalar> curvatures, inverse_curvatures, offsets;
  Deadline deadline{};  ///< A barrier checks it between long pieces of work.
};

/// What an interior-point step asks of a cone, which holds slacks s and multipliers y. The central
/// path has s o y = mu e, for the cone's Jordan product o and its identity e. With a scaling W that
/// takes both to one point, lambda = W^-T s = W y, Newton's method on that equation is
///
///     lambda o (W^-T ds + W dy) = sigma mu e - lambda o lambda - (W^-T ds') o (W dy'),
///
/// where ds' and dy' are the predictor's direction. The predictor itself has only the middle term
/// on the right. Solved for ds, this reads
///
///     ds + W'W dy = r,
///
/// so the cone has the weight (W'W)^-1 in the Newton system, and adds r to its right side. A step
/// calls `update_scaling` once, and then the members after it for the predictor and the corrector.
template <std::floating_point Scalar>
class Barrier {
 public:
  virtual ~Barrier() = default;

  /// On the central path, the gap <s, y> is the degree times mu.
  virtual Index degree() const = 0;
  /// Finds W, and so the weight. Returns false if the point has no scaling. A point that rounding
  /// has taken to the boundary may be put back inside.
  [[nodiscard]] virtual bool update_scaling(NewtonStep<Scalar>& step) = 0;
  /// Adds r to the right side. A corrector takes the last direction for the predictor's.
  virtual void add_right_side(Scalar sigma_mu, bool is_corrector, NewtonStep<Scalar>& step) = 0;
  /// Finds ds and dy from the solution of the Newton system.
  virtual void recover_direction(NewtonStep<Scalar>& step) = 0;
  /// Returns the steps to the boundary of the cone, or `longest` where that is shorter.
  [[nodiscard]] virtual StepLengths step_length(const NewtonStep<Scalar>& step,
                                                StepLengths longest) = 0;
  /// Returns <s, y> after steps of these lengths.
  virtual Scalar gap_after(const NewtonStep<Scalar>& step, StepLengths lengths) const = 0;
};

}  // namespace defbal::detail
