#pragma once

#include "defbal/core/deadline.hpp"
#include "defbal/core/scaled_problem.hpp"

namespace defbal::detail {

template <class P>
concept UpdatesByProx = IdentityMap<MapM<P>> && Proximable<FunctionF<P>, typename P::Scalar>;

template <class P>
concept UpdatesByArgmin = HasArgmin<FunctionF<P>, typename P::Scalar>;

template <class P>
concept UpdatesByLinearSolve =
    !UpdatesByProx<P> && !UpdatesByArgmin<P> && NamesXUpdate<FunctionF<P>>;

template <class P>
concept HasXUpdate = UpdatesByProx<P> || UpdatesByArgmin<P> || UpdatesByLinearSolve<P>;

/// x = argmin f(x) + c/2 |Mx - v|^2, by a member of f.
template <AnyProblem P>
struct ExactXUpdate {
  using Scalar = typename P::Scalar;

  void restart(const Deadline& /*deadline*/) {}

  void minimize(ScaledProblem<P>& problem, VectorIn<Scalar> v, Scalar c, VectorOut<Scalar> x) {
    static_assert(
        HasXUpdate<P>,
        "defbal: this method needs argmin f(x) + c/2 |Mx - v|^2: give f the member "
        "argmin(v, c, out), write Argmin{lambda}, or give f a prox and the policy a `takes`");
    auto& f = problem.f();
    if constexpr (UpdatesByProx<P>) {
      prox<Scalar>(f, v, 1 / c, x);
    } else if constexpr (UpdatesByArgmin<P>) {
      f.argmin(v, c, x);
    }
  }

  /// Adds the gradient that the last minimisation left.
  void add_error(Vector<Scalar>& /*s*/) const {}
};

template <AnyProblem P>
struct XUpdateType {
  using type = ExactXUpdate<P>;
};
template <AnyProblem P>
  requires UpdatesByLinearSolve<P>
struct XUpdateType<P> {
  using type = typename FunctionF<P>::template XUpdate<P>;
};

}  // namespace defbal::detail
