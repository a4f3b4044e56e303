#pragma once

#include <type_traits>

#include "defbal/core/subproblem.hpp"
#include "defbal/inner/detail/column_gram.hpp"
#include "defbal/linear/detail/quadratic_update.hpp"

namespace defbal::detail {

template <AnyProblem P>
using MatrixA = std::remove_cvref_t<decltype(std::declval<HessianOf<P>>().factor())>;

/// Least squares in a matrix with entries, plus a separable function of x.
template <class P>
concept PenalisedLeastSquares =
    std::same_as<MapM<P>, Identity> && Separable<FunctionG<P>, typename P::Scalar> &&
    HasHessian<FunctionF<P>, typename P::Scalar> && ExplicitMap<MatrixA<P>> &&
    requires { typename FunctionF<P>::template XUpdate<P>; };

/// Runs DualNewton on a problem, and shows its point in the subproblem.
template <PenalisedLeastSquares P>
class DualNewtonStepper {
 public:
  using Scalar = typename P::Scalar;
  using Columns = ColumnGram<Scalar, MatrixA<P>>;
  using Process = DualNewton<Scalar, Columns, FunctionG<P>>;

  static constexpr MethodTraits traits = Process::traits;

  Process& dual_process() { return process_; }

  void begin(Subproblem<P>& sub) {
    if (sub.is_first) {
      P& problem = Internals::problem(sub).original;
      const Vector<Scalar> origin = Vector<Scalar>::Zero(sub.x.size());
      problem.f.gradient(origin, sub.s_x);
      columns_.attach(problem.f.hessian(origin));
      process_.start(columns_, problem.g, sub.s_x, sub.z);
    }
    process_.begin(sub.c);
  }

  void step(Subproblem<P>& sub) {
    process_.step();
    sub.x = sub.mx = sub.z = process_.x();
    sub.p_bar = process_.subgradient();
    sub.s_x = process_.gradient() + sub.p_bar;
  }

 private:
  Columns columns_;
  Process process_;
};

}  // namespace defbal::detail
