#pragma once

#include <algorithm>
#include <cmath>

#include "defbal/core/subproblem.hpp"
#include "defbal/inner/detail/line_search.hpp"
#include "defbal/linear/detail/quadratic_update.hpp"

namespace defbal::detail {

/// With z minimised out, the augmented Lagrangian is smooth in x. Its gradient is
/// s = gradient f(x) + M' p_bar, and its generalised Hessian is hessian f(x) + c M'(I - J)M, where
/// J is the Jacobian of the prox of g.
template <AnyProblem P>
class PrimalNewtonStepper {
 public:
  using Scalar = typename P::Scalar;

  static constexpr MethodTraits traits{.max_rho = 1, .reset_after = 0, .penalty_factor = 5};

  void begin(Subproblem<P>& sub) {
    for (Vector<Scalar>* v : {&gradient_, &direction_, &trial_, &term_}) v->resize(sub.x.size());
    for (Vector<Scalar>* v : {&shifted_, &image_, &weights_}) v->resize(sub.z.size());
    evaluate(sub);
  }

  void step(Subproblem<P>& sub) {
    find_direction(sub);
    const double slope = sub.s_x.dot(direction_);
    if (slope >= 0) return;
    Internals::problem(sub).apply(direction_, image_);
    sub.x += static_cast<Scalar>(step_length(sub, slope)) * direction_;
    evaluate(sub);
  }

 private:
  static constexpr double reduction = 0.01;

  void evaluate(Subproblem<P>& sub) {
    ScaledProblem<P>& problem = Internals::problem(sub);
    problem.apply(sub.x, sub.mx);
    shifted_ = sub.mx + sub.p / sub.c;
    problem.prox_g(shifted_, 1 / sub.c, sub.z);
    sub.p_bar = sub.c * (shifted_ - sub.z);
    problem.original.f.gradient(VectorIn<Scalar>(sub.x), VectorOut<Scalar>(gradient_));
    problem.apply_adjoint(sub.p_bar, sub.s_x);
    sub.s_x += gradient_;
  }

  /// Keeps a step along a flat direction near the size of x, and fades as s does.
  static Scalar ridge(Subproblem<P>& sub) {
    const double gain = Internals::problem(sub).gain();
    const double most = 1e-6 * sub.c * gain * gain;
    const double size = sub.x.norm();
    return static_cast<Scalar>(size > 0 ? (std::min)(most, 1e-4 * sub.s_x.norm() / size) : most);
  }

  void find_direction(Subproblem<P>& sub) {
    ScaledProblem<P>& problem = Internals::problem(sub);
    auto&& hessian = problem.original.f.hessian(VectorIn<Scalar>(sub.x));
    const Scalar c = sub.c;
    const Scalar shift = ridge(sub);
    trial_ = -sub.s_x;
    direction_.setZero();
    if constexpr (Separable<FunctionG<P>, Scalar>) {
      for (Index i = 0; i < weights_.size(); ++i) {
        const Scalar d = problem.row_scale(i);
        weights_[i] = d * d * (1 - problem.prox_g_derivative(i, shifted_[i], 1 / c));
      }
      system_.set_weights(hessian, problem.original.map, weights_);
      system_.factor(hessian, problem.original.map, c, shift);
      system_.solve(hessian, problem.original.map, trial_, reduction, direction_);
    } else {
      const auto product = [&](const Vector<Scalar>& v, Vector<Scalar>& out) {
        problem.apply(v, image_);
        problem.original.g.prox_derivative(VectorIn<Scalar>(shifted_), 1 / c,
                                           VectorIn<Scalar>(image_), VectorOut<Scalar>(weights_));
        image_ -= weights_;
        problem.apply_adjoint(image_, term_);
        multiply<Scalar>(hessian, v, out);
        out += c * term_ + shift * v;
      };
      system_.solve(product, trial_, reduction, direction_);
    }
  }

  double step_length(Subproblem<P>& sub, double slope) {
    ScaledProblem<P>& problem = Internals::problem(sub);
    auto& f = problem.original.f;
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
  Vector<Scalar> gradient_, direction_, trial_, term_;
  Vector<Scalar> shifted_, image_, weights_;
};

}  // namespace defbal::detail
