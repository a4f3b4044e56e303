#pragma once

#include <utility>

#include "defbal/core/subproblem.hpp"

// The form in which a policy gets a problem: as it was stated, or lifted.
namespace defbal::detail {

template <AnyProblem P>
struct AsStated {
  using Scalar = typename P::Scalar;
  using Inner = P;

  static P lifted(P problem) { return problem; }
  static MapM<P> lifted_map(MapM<P> map) { return map; }
  static FunctionF<P>& f(ScaledProblem<P>& problem) { return problem.f(); }
  static FunctionG<P>& g(ScaledProblem<P>& problem) { return problem.g(); }

  explicit AsStated(ScaledProblem<P>& /*problem*/) {}
  const Options<Scalar>& lifted(const Options<Scalar>& options) { return options; }
  const WarmStart<Scalar>& lifted(const WarmStart<Scalar>& start) { return start; }
  void lower(Result<Scalar>& /*result*/) {}
};

/// In detail/lifting.hpp, since it brings sparse factorisations that most programs need not
/// compile.
template <AnyProblem P>
class Lifting;

/// Whether a policy can work on a problem as it stands.
template <class Policy, AnyProblem P>
constexpr bool takes() {
  if constexpr (requires { Policy::template takes<P>; }) {
    return Policy::template takes<P>;
  } else {
    return HasXUpdate<P> || HasGradient<FunctionF<P>, typename P::Scalar>;
  }
}

template <AnyProblem P, class Policy>
auto form_of() {
  if constexpr (takes<Policy, P>() || !Proximable<FunctionF<P>, typename P::Scalar>) {
    return std::type_identity<AsStated<P>>{};
  } else {
    static_assert(
        requires { sizeof(Lifting<P>); },
        "defbal: this method needs argmin f(x) + c/2 |Mx - v|^2: give f the member "
        "argmin(v, c, out), or include <defbal/solve.hpp>, with which its prox is enough");
    return std::type_identity<Lifting<P>>{};
  }
}

template <AnyProblem P, class Policy>
using FormOf = typename decltype(form_of<P, Policy>())::type;

}  // namespace defbal::detail
