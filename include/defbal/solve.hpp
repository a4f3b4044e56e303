#pragma once

#include <utility>

#include "defbal/detail/lifting.hpp"
#include "defbal/detail/plan/planned_solver.hpp"

// Programs may rely on this header for these.
#include "defbal/functions/group_l2_norm.hpp"
#include "defbal/functions/hinge.hpp"
#include "defbal/functions/scaled.hpp"

namespace defbal {

/// The solver that `solve` would use, to keep for solving again. A later solve starts with the
/// method that has finished last.
template <detail::AnyProblem P>
auto make_solver(P problem) {
  return Solver<P, AdaptiveRelaxation, detail::Planned, AutomaticPenalty>(std::move(problem));
}

/// Solves a problem by the methods that suit its parts and its sizes, as docs/methods.md tells.
/// `Result::method` names the one that finished.
///
///     auto result = solve(Problem{LeastSquares{A, b}, NonNegative{}});
template <detail::AnyProblem P>
Result<typename P::Scalar> solve(P problem, const Options<typename P::Scalar>& options = {}) {
  return make_solver(std::move(problem)).solve(options);
}

}  // namespace defbal
