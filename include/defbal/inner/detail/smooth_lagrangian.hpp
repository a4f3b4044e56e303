#pragma once

#include <cmath>

#include "defbal/core/detail/line_search.hpp"
#include "defbal/inner/detail/domain.hpp"

namespace defbal::detail {

/// With z minimised out, the augmented Lagrangian is smooth in x, with the gradient
/// s = gradient f(x) + M' p_bar. This keeps a subproblem's point in step with x.
template <AnyProblem P>
class SmoothLagrangian {
 public:
  using Scalar = typename P::Scalar;

  /// For a new p or c.
  void begin(Subproblem<P>& sub) {
    if (sub.is_first) {
      for (Vector<Scalar>* v : {&gradient_, &trial_, &trial_gradient_}) v->resize(sub.x.size());
      for (Vector<Scalar>* v : {&shifted_, &image_, &trial_z_}) v->resize(sub.z.size());
      enter_domain(sub);
      sub.problem.f().gradient(VectorIn<Scalar>(sub.x), VectorOut<Scalar>(gradient_));
    }
    evaluate(sub);
  }

  /// Moves x along a direction until the slope is within the share `level` of the first.
  void descend(Subproblem<P>& sub, const Vector<Scalar>& direction, double level, double longest) {
    const double slope = sub.s_x.dot(direction);
    if (slope >= 0) return;
    sub.problem.apply(direction, image_);
    const bool is_quadratic = sub.problem.f_offers().quadratic;
    // Changes of slope, which lose fewer digits than the slopes themselves.
    Scalar tried = -1;
    const auto f_change = [&](Scalar t) -> double {
      tried = t;
      trial_ = sub.x + t * direction;
      if (!is_quadratic && !admits<Scalar>(sub.problem.f(), trial_)) return infinity<double>;
      sub.problem.f().gradient(VectorIn<Scalar>(trial_), VectorOut<Scalar>(trial_gradient_));
      const double change = (trial_gradient_ - gradient_).dot(direction);
      if (std::isfinite(change)) return change;
      return infinity<double>;
    };
    bool failed = false;
    const auto g_change = [&](Scalar t) -> double {
      shifted_ = sub.mx + sub.p / sub.c + t * image_;
      sub.problem.prox_g(shifted_, 1 / sub.c, trial_z_);
      failed |= trial_z_.hasNaN();
      return (sub.c * (shifted_ - trial_z_) - sub.p_bar).dot(image_);
    };
    const double curvature = is_quadratic ? f_change(1) : 0;
    const auto derivative = [&](double length) {
      const auto t = static_cast<Scalar>(length);
      return slope + (is_quadratic ? t * curvature : f_change(t)) + g_change(t);
    };
    const auto length = static_cast<Scalar>(line_search(derivative, slope, longest, level));
    if (length != tried) f_change(length);
    sub.x = trial_;
    if (failed) sub.x.setConstant(std::numeric_limits<Scalar>::quiet_NaN());
    gradient_.swap(trial_gradient_);
    evaluate(sub);
  }

  /// The gradient of f alone.
  const Vector<Scalar>& gradient() const { return gradient_; }
  /// Mx + p/c, whose prox is z.
  const Vector<Scalar>& shifted() const { return shifted_; }

 private:
  void evaluate(Subproblem<P>& sub) {
    sub.problem.apply(sub.x, sub.mx);
    shifted_ = sub.mx + sub.p / sub.c;
    sub.problem.prox_g(shifted_, 1 / sub.c, sub.z);
    sub.p_bar = sub.c * (shifted_ - sub.z);
    sub.problem.apply_adjoint(sub.p_bar, sub.s_x);
    sub.s_x += gradient_;
  }

  Vector<Scalar> gradient_, trial_, trial_gradient_;
  Vector<Scalar> shifted_, image_, trial_z_;
};

}  // namespace defbal::detail
