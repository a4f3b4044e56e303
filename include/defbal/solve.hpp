#pragma once

#include <utility>

#include "defbal/admm/anderson.hpp"
#include "defbal/core/solver.hpp"
#include "defbal/detail/lifting.hpp"
#include "defbal/inner/interior_point.hpp"
#include "defbal/inner/semismooth_newton.hpp"
#include "defbal/outer/adaptive_relaxation.hpp"

namespace defbal {
namespace detail {

/// The Hessian A'A of least squares may be too large to form, which only Newton's method survives.
template <class P>
concept HasGramHessian = ExplicitMap<MatrixA<P>>;

template <class P>
concept FactorsNewtonSystems =
    NewtonProblem<P> && Separable<FunctionG<P>, typename P::Scalar> && Stored<HessianOf<P>> &&
    Stored<MapM<P>> && !ScaledProblem<P>::distributed;

template <AnyProblem P>
auto chosen_method() {
  if constexpr (InteriorProblem<P> && !HasGramHessian<P>) {
    return InteriorPoint{};
  } else if constexpr (FactorsNewtonSystems<P> || (NewtonProblem<P> && !HasXUpdate<P>)) {
    return SemismoothNewton{};
  } else if constexpr (HasXUpdate<P>) {
    return Anderson{};
  } else {
    static_assert(Proximable<FunctionF<P>, typename P::Scalar>,
                  "defbal: an f with only gradient and hessian needs g to have "
                  "prox_derivative(v, step, direction, out); or give f a prox or an argmin");
    return chosen_method<typename Lifting<P>::Inner>();
  }
}

}  // namespace detail

/// The solver that `solve` would use, to keep for solving again. docs/methods.md gives the choice.
template <detail::AnyProblem P>
auto make_solver(P problem) {
  const auto method = detail::chosen_method<P>();
  if constexpr (detail::OneLoopMethod<decltype(method)>) {
    return Solver{std::move(problem), method};
  } else {
    return Solver{std::move(problem), AdaptiveRelaxation{}, method};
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
