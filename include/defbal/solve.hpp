#pragma once

#include <utility>

#include "defbal/admm/anderson.hpp"
#include "defbal/core/solver.hpp"
#include "defbal/detail/lifting.hpp"
#include "defbal/inner/semismooth_newton.hpp"
#include "defbal/outer/adaptive_relaxation.hpp"

namespace defbal {
namespace detail {

/// Newton's method wins where its systems can be factored.
template <class P>
concept FactorsNewtonSystems =
    NewtonProblem<P> && Separable<FunctionG<P>, typename P::Scalar> && Stored<HessianOf<P>> &&
    Stored<MapM<P>> && !ScaledProblem<P>::distributed;

}  // namespace detail

/// The solver that `solve` would use, to keep for solving again. It is SemismoothNewton where the
/// Newton systems can be factored; otherwise Anderson, where f has an x-update; and otherwise
/// SemismoothNewton with conjugate gradients.
template <detail::AnyProblem P>
auto make_solver(P problem) {
  if constexpr (detail::FactorsNewtonSystems<P> ||
                (detail::NewtonProblem<P> && !detail::HasXUpdate<P>)) {
    return Solver{std::move(problem), AdaptiveRelaxation{}, SemismoothNewton{}};
  } else {
    return Solver{std::move(problem), Anderson{}};
  }
}

/// Solves a problem by a method that suits what its parts offer; `Result::method` names it.
///
///     auto result = solve(Problem{LeastSquares{A, b}, NonNegative{}});
template <detail::AnyProblem P>
Result<typename P::Scalar> solve(P problem, const Options<typename P::Scalar>& options = {}) {
  if constexpr (detail::HasXUpdate<P> || detail::NewtonProblem<P>) {
    return make_solver(std::move(problem)).solve(options);
  } else {
    detail::Lifting<typename P::Scalar> lifting(problem.map.rows(), problem.map.cols());
    return lifting.lowered(solve(lifting.lifted(std::move(problem)), lifting.lifted(options)));
  }
}

}  // namespace defbal
