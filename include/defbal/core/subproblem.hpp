#pragma once

#include <utility>

#include "defbal/core/detail/splitting/x_update.hpp"
#include "defbal/core/result.hpp"

namespace defbal {
namespace detail {
struct Internals;
}

/// What an inner policy works on: the minimisation over x and z of the augmented Lagrangian
///
///     f(x) + g(z) + <p, Mx - z> + c/2 |Mx - z|^2.
///
/// A step must leave x, mx, z, p_bar and s consistent, as `sweep` does. If the rows of M were
/// equilibrated, then M, g, z and p are those of the scaled problem.
template <detail::AnyProblem P>
class Subproblem {
 public:
  using Scalar = typename P::Scalar;

  // Set by the outer loop.
  Scalar c = 1;
  Vector<Scalar> p;
  bool is_first = true;  ///< Whether this is the first subproblem of a solve.

  // Set by a step.
  Vector<Scalar> x;
  Vector<Scalar> mx;
  Vector<Scalar> z;
  Vector<Scalar> p_bar;  ///< p + c (Mx - z).
  Vector<Scalar> s_x;    ///< A member of (the subdifferential of f at x) + M' p_bar.
  Vector<Scalar> s_z;    ///< A member of (that of g at z) - p_bar. Empty stands for zero.

  explicit Subproblem(P problem) : problem_(std::move(problem)) {}

  /// One pass of alternating minimisation from y, which must not be a member of this class:
  /// x minimises with z held at y, then z minimises with that x.
  void sweep(const Vector<Scalar>& y) {
    minimize_x(y);
    prox_g(mx + p / c, 1 / c);
    p_bar = p + c * (mx - z);
    set_s_x(c * (y - z));
  }

  /// x = argmin f(x) + <p, Mx> + c/2 |Mx - y|^2, and mx = Mx.
  void minimize_x(const Vector<Scalar>& y) {
    argument_ = y - p / c;
    x_update_.minimize(problem_, argument_, c, x);
    problem_.apply(x, mx);
  }

  /// z = argmin g(z) + |z - v|^2 / (2 step).
  template <detail::DenseMatrix Expression>
  void prox_g(const Expression& v, Scalar step) {
    argument_ = v;
    problem_.prox_g(argument_, step, z);
  }

  /// s_x = M' y, plus whatever error an inexact `minimize_x` has left.
  template <detail::DenseMatrix Expression>
  void set_s_x(const Expression& y) {
    if constexpr (detail::IdentityMap<detail::MapM<P>>) {
      s_x = y;
    } else {
      argument_ = y;
      problem_.apply_adjoint(argument_, s_x);
    }
    x_update_.add_error(s_x);
  }

 private:
  friend struct detail::Internals;

  detail::ScaledProblem<P> problem_;
  typename detail::XUpdateType<P>::type x_update_;
  Vector<Scalar> argument_;
};

/// An inner policy makes a stepper, which has `begin(subproblem)` and `step(subproblem)`.
template <class I, class P>
concept InnerPolicy = requires(const I& inner, Subproblem<P>& subproblem) {
  inner.stepper(subproblem).begin(subproblem);
  inner.stepper(subproblem).step(subproblem);
};

namespace detail {

template <std::floating_point Scalar>
void start_vector(const char* name, const Vector<Scalar>& given, Index size,
                  Vector<Scalar>& vector) {
  if (given.size() == 0) {
    vector.setZero(size);
    return;
  }
  if (given.size() != size) {
    reject_formatted("the size of %s is %td, but that in the problem is %td", name, given.size(),
                     size);
  }
  require_finite(name, given);
  vector = given;
}

/// The library's own access to a subproblem.
struct Internals {
  template <AnyProblem P>
  static ScaledProblem<P>& problem(Subproblem<P>& sub) {
    return sub.problem_;
  }

  template <AnyProblem P>
  static void start(Subproblem<P>& sub, const WarmStart<typename P::Scalar>& from) {
    ScaledProblem<P>& scaled = sub.problem_;
    scaled.original.validate();
    start_vector("the warm start's x", from.x, scaled.cols(), sub.x);
    start_vector("the warm start's z", from.z, scaled.rows(), sub.z);
    start_vector("the warm start's p", from.p, scaled.rows(), sub.p);
    scaled.scale(sub.z);
    scaled.unscale(sub.p);
    sub.mx.setZero(scaled.rows());
    if (from.x.size() > 0) scaled.apply(sub.x, sub.mx);
    if (from.z.size() == 0) sub.z = sub.mx;
    sub.p_bar = sub.p;
    sub.s_x.setZero(scaled.cols());
    sub.s_z.resize(0);
    sub.argument_.resize(scaled.rows());
    sub.is_first = true;
    sub.x_update_.restart();
  }
};

}  // namespace detail
}  // namespace defbal
