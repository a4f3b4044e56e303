#pragma once

#include "defbal/core/types.hpp"

namespace defbal::detail {

/// Of x and z, and of p.
struct StepLengths {
  double primal = 1;
  double dual = 1;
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
};

/// Slacks in a symmetric cone against multipliers in that cone, whose Jordan product an
/// interior-point method takes to zero. A step calls these members in their order.
template <std::floating_point Scalar>
class BarrierBlock {
 public:
  virtual ~BarrierBlock() = default;

  /// On the central path, the gap is this times the goal.
  virtual Index degree() const = 0;
  /// Sets the weight of the block in the Newton system.
  virtual void linearize(NewtonStep<Scalar>& step) = 0;
  /// Adds to the right side what takes the products to `goal`. A corrector allows for the second
  /// order of the last direction.
  virtual void aim(Scalar goal, bool is_corrector, NewtonStep<Scalar>& step) = 0;
  /// Completes the direction, and cuts the lengths to where it leaves the cone.
  virtual void follow(NewtonStep<Scalar>& step, StepLengths& lengths) = 0;
  /// The inner product of slacks and multipliers.
  virtual Scalar gap_after(const NewtonStep<Scalar>& step, StepLengths lengths) const = 0;
};

}  // namespace defbal::detail
