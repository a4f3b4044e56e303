#pragma once

#include <utility>

#include "defbal/core/result.hpp"
#include "defbal/functions/separable_sum.hpp"
#include "defbal/functions/zero.hpp"
#include "defbal/linear/stack.hpp"

namespace defbal::detail {

/// Gives a lambda the member that the rules ask for.
template <std::floating_point Real, BareOperator<Real> Lambda>
struct ProxMember {
  using Scalar = Real;

  void prox(VectorIn<Scalar> v, Scalar step, VectorOut<Scalar> out) { lambda(v, step, out); }

  Lambda lambda;
};

/// (M, I), marked so that the constraints are checked at the x that the user gets.
template <std::move_constructible M>
struct LiftedMap : Stack<M, Identity> {
  static constexpr bool lifted = true;

  LiftedMap(M map, Index cols) : Stack<M, Identity>(std::move(map), Identity(cols)) {}
};

/// An f that has only a prox cannot be minimised beside M. So it joins g, as in
/// 0 + (g, f)((M, I) x), and the lower part of z stands for x.
template <std::floating_point Scalar>
class Lifting {
 public:
  Lifting(Index rows, Index cols) : rows_(rows), cols_(cols) {}

  template <AnyProblem P>
  auto lifted(P problem) const {
    static_assert(Proximable<FunctionF<P>, Scalar>,
                  "defbal: an f with only gradient and hessian needs g to have "
                  "prox_derivative(v, step, direction, out); or give f a prox or an argmin");
    Problem both{Zero<Scalar>{},
                 SeparableSum{Sized{with_member(std::move(problem.g)), rows_},
                              Sized{with_member(std::move(problem.f)), cols_}},
                 LiftedMap<MapM<P>>(std::move(problem.map), cols_)};
    both.equilibrate = problem.equilibrate;
    return both;
  }

  /// The result refers to `options` and to this object.
  Options<Scalar> lifted(const Options<Scalar>& options) {
    Options<Scalar> wrapped = options;
    if (options.stopping_test) {
      wrapped.stopping_test = [&](const auto& at) { return options.stopping_test(lowered(at)); };
    }
    if (options.callback) {
      wrapped.callback = [&](const auto& at) { return options.callback(lowered(at)); };
    }
    return wrapped;
  }

  Result<Scalar> lowered(Result<Scalar> result) const {
    result.x = result.z.tail(cols_);
    result.z.conservativeResize(rows_);
    result.p.conservativeResize(rows_);
    return result;
  }

 private:
  template <Proximable<Scalar> Function>
  static auto with_member(Function function) {
    if constexpr (HasProx<Function, Scalar>) {
      return function;
    } else {
      return ProxMember<Scalar, Function>{std::move(function)};
    }
  }

  Iterate<Scalar> lowered(const Iterate<Scalar>& at) {
    x_ = at.z.tail(cols_);
    z_ = at.z.head(rows_);
    p_ = at.p.head(rows_);
    return {at, x_, z_, p_, at.s};
  }

  Index rows_;
  Index cols_;
  Vector<Scalar> x_, z_, p_;
};

}  // namespace defbal::detail
