#pragma once

#include <utility>

#include "defbal/admm/admm.hpp"
#include "defbal/admm/anderson.hpp"
#include "defbal/core/solver.hpp"
#include "defbal/detail/counted_choice.hpp"
#include "defbal/detail/lifting.hpp"
#include "defbal/inner/interior_point.hpp"
#include "defbal/inner/lbfgs.hpp"
#include "defbal/inner/semismooth_newton.hpp"
#include "defbal/outer/adaptive_relaxation.hpp"

// Programs may rely on this header for these.
#include "defbal/functions/group_l2_norm.hpp"
#include "defbal/functions/hinge.hpp"
#include "defbal/functions/scaled.hpp"

namespace defbal {
namespace detail {

/// Conjugate gradients need a step for each rank that the factor leaves out, so many cones or
/// groups leave Newton's method no lead. Beside M = I, one factorisation serves the prox of f
/// throughout, and Newton's method makes up for its many only where g is separable.
template <class P>
concept SuitsNewton =
    NewtonProblem<P> && Stored<HessianOf<P>> && Stored<MapM<P>> &&
    HasJacobianDiagonal<FunctionG<P>, typename P::Scalar> && !ScaledProblem<P>::distributed &&
    (Separable<FunctionG<P>, typename P::Scalar> ||
     (!IdentityMap<MapM<P>> && DiagonalPlusLowRank<FunctionG<P>, typename P::Scalar>));

template <class P>
concept HasCones =
    Conic<FunctionG<P>, typename P::Scalar> || Conic<FunctionF<P>, typename P::Scalar>;

/// Interior-point steps cannot compete with an x-update that takes no factor.
template <class P>
concept UpdatesWithoutFactor =
    HasNormalSolve<MapM<P>, typename P::Scalar> ||
    (IdentityMap<MapM<P>> && Separable<FunctionF<P>, typename P::Scalar> &&
     InteriorPoint::takes<P>);

/// With cones, the work of a step depends on their sizes and on M, and is counted on a copy.
template <class P>
concept MaySuitInteriorSteps =
    HasCones<P> && !UpdatesWithoutFactor<P> && std::copy_constructible<P> &&
    InteriorProblem<typename FormOf<P, InteriorPoint>::Inner>;

/// By the types alone.
template <AnyProblem P>
auto chosen_method() {
  using Scalar = typename P::Scalar;
  constexpr bool liftable = Proximable<FunctionF<P>, Scalar>;
  constexpr bool can_alternate = HasXUpdate<P> || (liftable && HasNormalSolve<MapM<P>, Scalar>);
  if constexpr (InteriorProblem<P> && HasShape<FunctionG<P>, Scalar> && !HasGramHessian<P>) {
    return InteriorPoint{};
  } else if constexpr (SuitsNewton<P> || (NewtonProblem<P> && !can_alternate)) {
    return SemismoothNewton{};
  } else if constexpr (UpdatesByOwnSolve<P>) {
    return Admm{.relaxation = 1.8, .sweeps = 10};
  } else if constexpr (HasXUpdate<P>) {
    return Anderson{};
  } else if constexpr (liftable) {
    return chosen_method<typename Lifting<P>::Inner>();
  } else {
    return Lbfgs{};
  }
}

}  // namespace detail

/// The solver that `solve` would use, to keep for solving again. docs/methods.md gives the choice.
template <detail::AnyProblem P>
auto make_solver(P problem) {
  auto method = detail::chosen_method<P>();
  if constexpr (detail::MaySuitInteriorSteps<P>) {
    using Methods = detail::InteriorPointOr<decltype(method)>;
    return Solver<P, AdaptiveRelaxation, Methods, AutomaticPenalty>(std::move(problem), {},
                                                                    {{}, method});
  } else {
    return detail::solver_by(std::move(problem), method);
  }
}

/// Solves a problem by a method that suits what its parts offer; `Result::method` names it.
///
///     auto result = solve(Problem{LeastSquares{A, b}, NonNegative{}});
template <detail::AnyProblem P>
Result<typename P::Scalar> solve(P problem, const Options<typename P::Scalar>& options = {}) {
  return make_solver(std::move(problem)).solve(options);
}

}  // namespace defbal
