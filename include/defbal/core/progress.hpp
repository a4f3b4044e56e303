#pragma once

#include <optional>

namespace defbal {

/// All that the outer loop sees of an inner step, in the paper's symbols.
struct InnerError {
  double U = 0;  ///< |u|^2, where u is the constraint violation (z - Mx).
  double S = 0;  ///< |s|^2, where s is a subgradient of the augmented Lagrangian.
  double A = 0;  ///< |<x - w, s>| / c, where w is the anchor.
};

/// The state of the outer loop after an inner step.
struct Progress {
  long outer_iterations = 0;  ///< Multiplier updates so far.
  long inner_iterations = 0;  ///< Inner steps so far, over all subproblems.
  long subproblem_steps = 0;  ///< Inner steps on the current subproblem.
  double penalty = 0;         ///< c.
  InnerError error{};
  std::optional<double> rho{};  ///< The relaxation factor, if this step updated the multiplier.
};

}  // namespace defbal
