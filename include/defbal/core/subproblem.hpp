#pragma once

#include <utility>

#include "defbal/core/detail/splitting/x_update.hpp"
#include "defbal/core/result.hpp"

namespace defbal {
namespace detail {

/// An empty vector passes.
template <std::floating_point Scalar>
void check_start_vector(const char* name, const Vector<Scalar>& given, Index size) {
  if (given.size() == 0) return;
  if (given.size() != size) {
    reject_formatted("the size of %s is %td, but that in the problem is %td", name,
                     std::ptrdiff_t{given.size()}, std::ptrdiff_t{size});
  }
  require_finite(name, given);
}

template <std::floating_point Scalar>
void start_vector(const char* name, const Vector<Scalar>& given, Index size,
                  Vector<Scalar>& vector) {
  check_start_vector(name, given, size);
  if (given.size() == 0) {
    vector.setZero(size);
  } else {
    vector = given;
  }
}

/// At a point inside cones, p_bar is a subgradient of g at z only to within a gap.
struct Complementarity {
  double gap = 0;
  bool is_estimate = false;  ///< Such a point ends no solve: see verify_complementarity.
  bool passes = false;       ///< Set by the stopping test.
  /// The cones' part of an estimate is judged by its own terms too, so that a large objective
  /// elsewhere does not excuse it.
  double in_cones = 0;
  double terms = 0;
};

}  // namespace detail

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

  /// Whether `sweep`, `minimize_x` and `x_update` can be used.
  static constexpr bool has_x_update = detail::HasXUpdate<P>;

  ScaledProblem<P> problem;  ///< f, g and M.

  // Set by the outer loop.
  Scalar c = 1;
  Vector<Scalar> p;
  bool is_first = true;        ///< Whether this is the first subproblem of a solve.
  bool rho_is_fixed = false;   ///< Whether the outer policy has a member `rho`.
  double natural_penalty = 1;  ///< The c that suits the units; it follows the iterates.
  double imbalance = 1;        ///< How many times further from its tolerance s is than Mx - z.
  bool only_s_fails = false;   ///< Whether Mx - z is within its tolerance, and s is not.

  Deadline deadline{};  ///< At which a step that iterates should return.

  // Set by a step.
  Vector<Scalar> x;
  Vector<Scalar> mx;
  Vector<Scalar> z;
  Vector<Scalar> p_bar;  ///< p + c (Mx - z).
  Vector<Scalar> s_x;    ///< A member of (the subdifferential of f at x) + M' p_bar.
  Vector<Scalar> s_z;    ///< A member of (that of g at z) - p_bar. Empty stands for zero.
  detail::Complementarity complementarity;

  /// Added up over the processes of a distributed problem after each step, at no extra traffic.
  Vector<double> sums;

  explicit Subproblem(P stated) : problem(std::move(stated)) {}
  Subproblem(P stated, typename detail::XUpdateType<P>::type x_update)
      : problem(std::move(stated)), x_update_(std::move(x_update)) {}

  /// Takes the first point of a solve.
  void start(const WarmStart<Scalar>& from) {
    problem.validate();
    detail::start_vector("the warm start's x", from.x, problem.cols(), x);
    detail::start_vector("the warm start's z", from.z, problem.rows(), z);
    detail::start_vector("the warm start's p", from.p, problem.rows(), p);
    problem.scale(z);
    problem.unscale(p);
    mx.setZero(problem.rows());
    if (from.x.size() > 0) problem.apply(x, mx);
    if (from.z.size() == 0) z = mx;
    p_bar = p;
    s_x.setZero(problem.cols());
    s_z.resize(0);
    argument_.resize(problem.rows());
    complementarity = {};
    is_first = true;
    imbalance = 1;
    only_s_fails = false;
    x_update_.restart(deadline);
  }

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
    x_update(argument_);
  }

  /// x = argmin f(x) + c/2 |Mx - v|^2, and then mx = Mx, so v may be mx.
  void x_update(const Vector<Scalar>& v) {
    x_update_.minimize(problem, v, c, x);
    problem.apply(x, mx);
  }

  /// z = argmin g(z) + |z - v|^2 / (2 step).
  template <detail::DenseMatrix Expression>
  void prox_g(const Expression& v, Scalar step) {
    argument_ = v;
    problem.prox_g(argument_, step, z);
  }

  /// s_x = M' y, plus whatever error an inexact `minimize_x` has left.
  template <detail::DenseMatrix Expression>
  void set_s_x(const Expression& y) {
    if constexpr (detail::IdentityMap<detail::MapM<P>>) {
      s_x = y;
    } else {
      argument_ = y;
      problem.apply_adjoint(argument_, s_x);
    }
    x_update_.add_error(s_x);
  }

 private:
  typename detail::XUpdateType<P>::type x_update_;
  Vector<Scalar> argument_;
};

/// An inner policy makes a stepper, which has `begin(subproblem)` and `step(subproblem)`.
/// docs/extending.md lists what else each may have.
template <class I, class P>
concept InnerPolicy = requires(const I& inner, Subproblem<P>& subproblem) {
  inner.stepper(subproblem).begin(subproblem);
  inner.stepper(subproblem).step(subproblem);
};

}  // namespace defbal
