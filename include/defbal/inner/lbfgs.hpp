#pragma once

#include <algorithm>
#include <optional>

#include "defbal/inner/detail/inverse_hessian.hpp"
#include "defbal/inner/detail/piecewise_lbfgs.hpp"
#include "defbal/inner/detail/smooth_lagrangian.hpp"

namespace defbal {
namespace detail {

template <AnyProblem P>
class LbfgsStepper {
 public:
  using Scalar = typename P::Scalar;

  static constexpr InnerTraits traits{.max_rho = 1, .reset_after = 0};

  explicit LbfgsStepper(Index memory) : memory_(memory) {}

  /// The curvature of f at the start in the direction of a probe, unless f states it.
  double first_penalty(Subproblem<P>& sub) {
    if (sub.problem.f_offers().quadratic) return sub.natural_penalty;
    lagrangian_.begin(sub);
    Vector<Scalar> probe(sub.x.size());
    Vector<Scalar> slope(sub.x.size());
    FixedNoise().fill(probe);
    scaling_of(sub.problem).even_out(probe);
    const Vector<Scalar>& gradient = lagrangian_.gradient();
    // The shortest step that rounding does not hide.
    for (Scalar length = epsilon<Scalar>; length < 1 / epsilon<Scalar>; length *= 256) {
      direction_ = sub.x + length * probe;
      if (!admits<Scalar>(sub.problem.f(), direction_)) break;
      sub.problem.f().gradient(VectorIn<Scalar>(direction_), VectorOut<Scalar>(slope));
      slope -= gradient;
      direction_ -= sub.x;
      if (!(slope.norm() > 1e3 * epsilon<Scalar> * gradient.norm())) continue;
      const double rise = inner_product(slope, direction_);
      const Vector<Scalar>& lengths = scaling_of(sub.problem).uneven_columns;
      for (Index j = 0; j < lengths.size(); ++j) direction_[j] *= lengths[j];
      const double c = rise / squared_norm(direction_) / squared_gain(sub);
      if (c > 0 && std::isfinite(c)) return sub.natural_penalty = c;
    }
    return sub.natural_penalty;
  }

  /// c rises while subproblems are short, and falls when one does not end, unless Mx - z lags.
  std::optional<double> advise(const Progress& at, const Subproblem<P>& sub) const {
    if (at.rho && at.subproblem_steps < short_subproblem) {
      const bool has_room = 2 * at.penalty <= most_penalty * sub.natural_penalty;
      return has_room || sub.imbalance < 0.1 ? 2 * at.penalty : at.penalty;
    }
    if (at.subproblem_steps % long_subproblem == 0)
      return sub.imbalance < 0.1 ? at.penalty * 3 : at.penalty / 3;
    return std::nullopt;
  }

  void begin(Subproblem<P>& sub) {
    if (sub.is_first) {
      inverse_.start(sub.x.size(), memory_, static_cast<Scalar>(1 / (sub.c * squared_gain(sub))));
      inverse_.divide_diagonal(scaling_of(sub.problem).uneven_columns);
      all_free_.setOnes(sub.x.size());
    }
    lagrangian_.begin(sub);
  }

  void step(Subproblem<P>& sub) {
    direction_ = -sub.s_x;
    inverse_.multiply(direction_, all_free_);
    step_ = sub.x;
    change_ = sub.s_x;
    lagrangian_.descend(sub, direction_, flatness, longest_step);
    step_ = sub.x - step_;
    change_ = sub.s_x - change_;
    inverse_.learn(step_, change_);
  }

 private:
  static constexpr long short_subproblem = 4;
  static constexpr long long_subproblem = 100;
  static constexpr double most_penalty = 1e3;  ///< A greater c would drown the curvature of f.
  /// The share of the slope that a line search may leave, with which most full steps pass.
  static constexpr double flatness = 0.7;
  static constexpr double longest_step = 1e6;

  static double squared_gain(const Subproblem<P>& sub) {
    return sub.problem.gain() * sub.problem.gain();
  }

  Index memory_;
  SmoothLagrangian<P> lagrangian_;
  InverseHessian<Scalar> inverse_;
  Vector<Scalar> all_free_, direction_, step_, change_;
};

}  // namespace detail

/// Minimises over z exactly, and takes limited-memory BFGS steps with a line search in x. It needs
/// only the gradient of f, the prox of g and products with M. It steps back from a point where the
/// value or the gradient of f is not finite.
///
/// Where M = I and g has `entry_shape`, the steps stay on the pieces of g instead, so that x keeps
/// to its bounds and is exactly sparse. The outer policy and the penalty then have no effect.
///
///     Solver solver{problem, AdaptiveRelaxation{}, Lbfgs{}};
struct Lbfgs {
  Index memory = 10;  ///< Past steps to learn from; each costs two vectors of the size of x.

  static constexpr const char* name = "lbfgs";
  template <class P>
  static constexpr bool takes = HasGradient<detail::FunctionF<P>, typename P::Scalar>;

  void validate() const { detail::require_positive("memory", static_cast<double>(memory)); }

  template <detail::AnyProblem P>
  auto stepper(const Subproblem<P>& /*sub*/) const {
    static_assert(takes<P>, "defbal: Lbfgs needs f to have gradient(x, out)");
    static_assert(!ScaledProblem<P>::distributed,
                  "defbal: a distributed problem takes only the methods that use the prox of f");
    if constexpr (detail::PiecewiseProblem<P>) {
      return detail::PiecewiseLbfgs<P>(memory);
    } else {
      return detail::LbfgsStepper<P>(memory);
    }
  }
};

}  // namespace defbal
