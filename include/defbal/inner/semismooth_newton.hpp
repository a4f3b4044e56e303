#pragma once

#include "defbal/inner/detail/dual_process.hpp"
#include "defbal/inner/detail/primal_newton.hpp"

namespace defbal {
namespace detail {

template <class P>
concept NewtonProblem = HasHessian<FunctionF<P>, typename P::Scalar> &&
                        (Separable<FunctionG<P>, typename P::Scalar> ||
                         HasProxDerivative<FunctionG<P>, typename P::Scalar>);

}  // namespace detail

/// Minimises over z exactly, and takes semismooth Newton steps with a line search in x. It needs
/// the Hessian of f and the Jacobian of the prox of g. The systems are factored if the matrices
/// have entries and g is separable or has `prox_diagonal`, and otherwise solved by conjugate
/// gradients.
///
/// LeastSquares with a separable g and M = I is solved through its dual, whose systems are only as
/// large as the support of x. There c is relative to unit columns, and is best small.
///
///     Solver solver{problem, AdaptiveRelaxation{}, SemismoothNewton{}};
struct SemismoothNewton {
  static constexpr const char* name = "newton";
  template <class P>
  static constexpr bool takes = HasHessian<detail::FunctionF<P>, typename P::Scalar>;

  template <detail::AnyProblem P>
  auto stepper(const Subproblem<P>& /*sub*/) const {
    static_assert(HasHessian<detail::FunctionF<P>, typename P::Scalar>,
                  "defbal: SemismoothNewton needs f to have gradient(x, out) and hessian(x)");
    static_assert(
        detail::NewtonProblem<P>,
        "defbal: SemismoothNewton needs g to have prox_derivative(v, step, direction, out)");
    static_assert(!ScaledProblem<P>::distributed,
                  "defbal: a distributed problem takes the first-order methods only");
    if constexpr (detail::PenalisedLeastSquares<P>) {
      return detail::DualNewtonProcess<
          P, detail::ColumnGram<typename P::Scalar, detail::MatrixA<P>>>();
    } else {
      return detail::PrimalNewtonStepper<P>();
    }
  }
};

}  // namespace defbal
