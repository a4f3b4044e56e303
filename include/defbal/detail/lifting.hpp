#pragma once

#include <utility>

#include "defbal/core/detail/splitting/form.hpp"
#include "defbal/functions/separable_sum.hpp"
#include "defbal/functions/zero.hpp"
#include "defbal/linear/stack.hpp"

namespace defbal::detail {

/// (M, I), marked so that the constraints are checked at the x that the user gets.
template <std::floating_point Scalar, std::move_constructible M>
struct LiftedMap : StackIn<Scalar, M, Identity> {
  static constexpr bool is_lifted = true;

  LiftedMap(M map, Index cols) : StackIn<Scalar, M, Identity>(std::move(map), Identity(cols)) {}
};

/// An f that has only a prox cannot be minimised beside M. So it joins g, as in
/// 0 + (g, f)((M, I) x), and the lower part of z stands for x. An object serves one solve.
template <AnyProblem P>
class Lifting {
  using Scalar = typename P::Scalar;
  using Both = SeparableSum<FunctionG<P>, FunctionF<P>>;

 public:
  using Inner = Problem<Zero<Scalar>, Both, LiftedMap<Scalar, MapM<P>>>;

  static Inner lifted(P problem) {
    const Index cols = problem.map.cols();
    Both both{{std::move(problem.g), problem.map.rows()}, {std::move(problem.f), cols}};
    Inner inner{{}, std::move(both), lifted_map(std::move(problem.map))};
    inner.equilibrate = problem.equilibrate;
    return inner;
  }
  static LiftedMap<Scalar, MapM<P>> lifted_map(MapM<P> map) {
    const Index cols = map.cols();
    return {std::move(map), cols};
  }
  static FunctionF<P>& f(ScaledProblem<Inner>& inner) { return inner.g().template function<1>(); }
  static FunctionG<P>& g(ScaledProblem<Inner>& inner) { return inner.g().template function<0>(); }

  explicit Lifting(ScaledProblem<Inner>& inner)
      : map_(inner.map()), rows_(inner.rows() - inner.cols()), cols_(inner.cols()) {}

  const Options<Scalar>& lifted(const Options<Scalar>& options) {
    options_ = options;
    if (options.stopping_test) {
      options_.stopping_test = [&](const auto& at) { return options.stopping_test(lowered(at)); };
    }
    if (options.callback) {
      options_.callback = [&](const auto& at) { return options.callback(lowered(at)); };
    }
    return options_;
  }

  /// The multiplier of the lower part is -M'p, which makes s zero.
  WarmStart<Scalar> lifted(WarmStart<Scalar> start) {
    start_vector("the warm start's x", start.x, cols_, x_);
    start_vector("the warm start's z", start.z, rows_, z_);
    start_vector("the warm start's p", start.p, rows_, p_);
    if (start.z.size() > 0) start.z = joined(z_, x_);
    if (start.p.size() > 0) {
      map_.apply_adjoint(joined(p_, Vector<Scalar>::Zero(cols_)), x_);
      start.p = joined(p_, -x_);
    }
    return start;
  }

  void lower(Result<Scalar>& result) const {
    result.x = result.z.tail(cols_);
    result.z.conservativeResize(rows_);
    result.p.conservativeResize(rows_);
    if (result.status == Status::infeasible) {
      result.certificate.conservativeResize(rows_);
      result.certificate.normalize();
    }
  }

 private:
  Vector<Scalar> joined(const Vector<Scalar>& upper, const Vector<Scalar>& lower) const {
    return (Vector<Scalar>(rows_ + cols_) << upper, lower).finished();
  }

  Iterate<Scalar> lowered(const Iterate<Scalar>& at) {
    x_ = at.z.tail(cols_);
    z_ = at.z.head(rows_);
    p_ = at.p.head(rows_);
    return {at, x_, z_, p_, at.s};
  }

  LiftedMap<Scalar, MapM<P>>& map_;
  Index rows_;
  Index cols_;
  Options<Scalar> options_;
  Vector<Scalar> x_, z_, p_;
};

}  // namespace defbal::detail
