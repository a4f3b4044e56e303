#pragma once

#include <algorithm>
#include <cmath>

#include "defbal/core/detail/line_search.hpp"
#include "defbal/core/subproblem.hpp"
#include "defbal/inner/detail/newton_advice.hpp"
#include "defbal/linear/detail/quadratic_update.hpp"

namespace defbal::detail {

/// With z minimised out, the augmented Lagrangian is smooth in x. Its gradient is
/// s = gradient f(x) + M' p_bar, and its generalised Hessian is hessian f(x) + c M'(I - J)M, where
/// J is the Jacobian of the prox of g.
template <AnyProblem P>
class PrimalNewtonStepper {
 public:
  using Scalar = typename P::Scalar;

  static constexpr InnerTraits traits = newton_traits;

  /// Never that of a warm start, which has run far in one direction.
  double first_penalty(const Subproblem<P>& sub) const { return sub.natural_penalty; }
  std::optional<double> advise(const Progress& at, const Subproblem<P>& /*sub*/) const {
    return newton_advice(at, penalty_growth);
  }
  /// c grows without end, and the criterion must not loosen as fast.
  double s_weight(const Subproblem<P>& sub) const {
    return (std::max)(1.0, sub.c / sub.natural_penalty);
  }

  void begin(Subproblem<P>& sub) {
    for (Vector<Scalar>* v : {&gradient_, &direction_, &trial_, &term_}) v->resize(sub.x.size());
    for (Vector<Scalar>* v : {&shifted_, &image_, &weights_}) v->resize(sub.z.size());
    if constexpr (Separable<FunctionG<P>, Scalar>) {
      const long version = sub.problem.map_version();
      if (std::exchange(map_version_, version) != version) system_.forget();
    }
    evaluate(sub);
  }

  void step(Subproblem<P>& sub) {
    find_direction(sub);
    const double slope = sub.s_x.dot(direction_);
    if (slope >= 0) return;
    sub.problem.apply(direction_, image_);
    sub.x += static_cast<Scalar>(step_length(sub, slope)) * direction_;
    evaluate(sub);
  }

 private:
  /// Faster growth changes the active set by more than a few steps can follow.
  static constexpr double penalty_growth = 5;
  static constexpr double reduction = 0.01;  ///< Of the residual, by conjugate gradients.

  void evaluate(Subproblem<P>& sub) {
    ScaledProblem<P>& problem = sub.problem;
    problem.apply(sub.x, sub.mx);
    shifted_ = sub.mx + sub.p / sub.c;
    problem.prox_g(shifted_, 1 / sub.c, sub.z);
    sub.p_bar = sub.c * (shifted_ - sub.z);
    problem.f().gradient(VectorIn<Scalar>(sub.x), VectorOut<Scalar>(gradient_));
    problem.apply_adjoint(sub.p_bar, sub.s_x);
    sub.s_x += gradient_;
  }

  /// Keeps a step along a flat direction near the size of x, and fades as s does.
  static Scalar ridge(Subproblem<P>& sub) {
    const double gain = sub.problem.gain();
    const double most = 1e-6 * sub.c * gain * gain;
    const double size = sub.x.norm();
    return static_cast<Scalar>(size > 0 ? (std::min)(most, 1e-4 * sub.s_x.norm() / size) : most);
  }

  void find_direction(Subproblem<P>& sub) {
    ScaledProblem<P>& problem = sub.problem;
    auto&& hessian = problem.f().hessian(VectorIn<Scalar>(sub.x));
    const Scalar c = sub.c;
    const Scalar shift = ridge(sub);
    trial_ = -sub.s_x;
    direction_.setZero();
    if constexpr (Separable<FunctionG<P>, Scalar>) {
      for (Index i = 0; i < weights_.size(); ++i) {
        const Scalar d = problem.row_scale(i);
        weights_[i] = d * d * (1 - problem.prox_g_derivative(i, shifted_[i], 1 / c));
      }
      system_.set_weights(hessian, problem.map(), weights_);
      system_.factor(hessian, problem.map(), c, shift);
      system_.solve(hessian, problem.map(), trial_, reduction, direction_);
    } else {
      const auto product = [&](const Vector<Scalar>& v, Vector<Scalar>& out) {
        problem.apply(v, image_);
        problem.prox_g_derivative(shifted_, 1 / c, image_, weights_);
        image_ -= weights_;
        problem.apply_adjoint(image_, term_);
        multiply<Scalar>(hessian, v, out);
        out += c * term_ + shift * v;
      };
      system_.solve(product, trial_, reduction, direction_);
    }
  }

  double step_length(Subproblem<P>& sub, double slope) {
    ScaledProblem<P>& problem = sub.problem;
    auto& f = problem.f();
    // Changes of slope, which lose fewer digits than the slopes themselves.
    const auto f_change = [&](Scalar t) -> double {
      trial_ = sub.x + t * direction_;
      f.gradient(VectorIn<Scalar>(trial_), VectorOut<Scalar>(term_));
      return (term_ - gradient_).dot(direction_);
    };
    bool failed = false;
    const auto g_change = [&](Scalar t) -> double {
      shifted_ = sub.mx + sub.p / sub.c + t * image_;
      problem.prox_g(shifted_, 1 / sub.c, weights_);
      failed |= weights_.hasNaN();
      return (sub.c * (shifted_ - weights_) - sub.p_bar).dot(image_);
    };
    constexpr bool quadratic = QuadraticFunction<P>;
    const double curvature = quadratic ? f_change(1) : 0;
    const auto derivative = [&](double way) {
      const auto t = static_cast<Scalar>(way);
      return slope + (quadratic ? t * curvature : f_change(t)) + g_change(t);
    };
    const double length = line_search(derivative, slope, 16);
    return failed ? std::nan("") : length;
  }

  std::conditional_t<Separable<FunctionG<P>, Scalar>, NormalSystem<Scalar, HessianOf<P>, MapM<P>>,
                     ConjugateGradient<Scalar>>
      system_;
  long map_version_ = 0;
  Vector<Scalar> gradient_, direction_, trial_, term_;
  Vector<Scalar> shifted_, image_, weights_;
};

}  // namespace defbal::detail
