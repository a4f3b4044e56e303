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
    NamesXUpdate<FunctionF<P>>;

/// Runs DualNewton on a problem, and puts its point in the subproblem. `Columns` is a GramMatrix
/// that can be attached to the Hessian of f.
template <AnyProblem P, class Columns>
class DualNewtonProcess {
 public:
  using Scalar = typename P::Scalar;
  using Process = DualNewton<Scalar, Columns, FunctionG<P>>;

  static constexpr InnerTraits traits = Process::traits;

  explicit DualNewtonProcess(Columns columns = {}) : columns_(std::move(columns)) {}

  double first_penalty(const Subproblem<P>& /*sub*/) const { return cautious_penalty; }
  std::optional<double> advise(const Progress& at, const Subproblem<P>& /*sub*/) const {
    const std::optional<double> c = newton_advice(at, penalty_fall);
    return c ? std::optional(process_.usable_penalty(*c)) : c;
  }

  void begin(Subproblem<P>& sub) {
    if (sub.is_first) {
      ScaledProblem<P>& problem = sub.problem;
      const Vector<Scalar> origin = Vector<Scalar>::Zero(sub.x.size());
      problem.f().gradient(origin, sub.s_x);
      columns_.attach(problem.f().hessian(origin), sub.deadline);
      process_.start(columns_, problem.g(), sub.s_x, sub.z);
    }
    process_.begin(sub.c);
  }

  InnerError step(Subproblem<P>& sub) {
    const InnerError error = process_.step();
    sub.x = sub.mx = sub.z = process_.x();
    sub.p_bar = process_.subgradient();
    sub.s_x = process_.gradient() + sub.p_bar;
    return error;
  }

  void update(Subproblem<P>& /*sub*/, double rho) { process_.update(rho); }
  void reset_anchor(Subproblem<P>& /*sub*/) { process_.reset_anchor(); }

 private:
  /// For unit columns, this is a short step, which lets few columns into the first support.
  static constexpr double cautious_penalty = 3;
  static constexpr double penalty_fall = 0.1;  ///< A subproblem gains about a digit.

  Columns columns_;
  Process process_;
};

}  // namespace defbal::detail
