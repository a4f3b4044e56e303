#pragma once

#include <algorithm>
#include <cmath>

#include "defbal/core/subproblem.hpp"

namespace defbal::detail {

/// A prox with this step is the projection onto the domain.
template <AnyProblem P>
typename P::Scalar vanishing_step(const Subproblem<P>& sub) {
  using Scalar = typename P::Scalar;
  return static_cast<Scalar>(epsilon<Scalar> * epsilon<Scalar> / sub.natural_penalty);
}

/// Whether the stopping test can judge a p that is a subgradient of g at z only to within a gap.
/// An erased problem must also offer the two values.
template <class P>
concept AllowsComplementarityGap =
    (Conic<FunctionG<P>, typename P::Scalar> || Erased<FunctionG<P>>) &&
    HasValue<FunctionF<P>, typename P::Scalar> && HasValue<FunctionG<P>, typename P::Scalar> &&
    HasGradient<FunctionF<P>, typename P::Scalar>;

/// Replaces the estimate of an interior point by what g itself says. One prox takes z into the
/// domain. Another, with a very long step, hardly moves p, and finds a point y where it is a
/// subgradient. The gap is then g(z) - g(y) - <p, z - y>.
template <AllowsComplementarityGap P>
void verify_complementarity(Subproblem<P>& sub) {
  using Scalar = typename P::Scalar;
  ScaledProblem<P>& problem = sub.problem;
  sub.prox_g(sub.z, vanishing_step(sub));
  const double balance = problem.norm(sub.z) / problem.norm(sub.p_bar);
  const auto step =
      static_cast<Scalar>((std::isnormal(balance) ? balance : 1 / sub.natural_penalty) *
                          std::pow(epsilon<Scalar>, -0.75));
  Vector<Scalar> z, y, work, gradient;
  const Loan<Scalar> rows = lend_rows(sub.problem, {&z, &y, &work});
  const Loan<Scalar> columns = lend_columns(sub.problem, {&gradient});
  z = sub.z;
  problem.prox_g(work = z + step * sub.p_bar, step, y);
  work = z - y;
  sub.p_bar += work / step;
  const double linear = problem.dot(sub.p_bar, work);
  problem.unscale(z);
  problem.unscale(y);
  const double gap = problem.g().value(z) - problem.g().value(y) - linear;
  sub.complementarity = {.gap = std::abs(gap)};

  problem.f().gradient(VectorIn<Scalar>(sub.x), VectorOut<Scalar>(gradient));
  problem.apply_adjoint(sub.p_bar, sub.s_x);
  sub.s_x += gradient;
}

}  // namespace defbal::detail
