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

template <class P>
concept PrefersNewton = FactorsNewtonSystems<P> || (NewtonProblem<P> && !HasXUpdate<P>);

/// An f without an x-update is lifted, unless Newton's method takes it as it is.
template <AnyProblem P>
constexpr bool chooses_newton() {
  if constexpr (HasXUpdate<P> || NewtonProblem<P>) {
    return PrefersNewton<P>;
  } else {
    static_assert(Proximable<FunctionF<P>, typename P::Scalar>,
                  "defbal: an f with only gradient and hessian needs g to have "
                  "prox_derivative(v, step, direction, out); or give f a prox or an argmin");
    return PrefersNewton<typename Lifting<P>::Inner>;
  }
}

}  // namespace detail

/// The solver that `solve` would use, to keep for solving again. It is SemismoothNewton where the
/// Newton systems can be factored; otherwise Anderson, where f has an x-update; and otherwise
/// SemismoothNewton with conjugate gradients.
template <detail::AnyProblem P>
auto make_solver(P problem) {
  if constexpr (detail::chooses_newton<P>()) {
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
  return make_solver(std::move(problem)).solve(options);
}

}  // namespace defbal
