#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "defbal/models/detail/recession.hpp"
#include "defbal/models/detail/restricted_solver.hpp"

namespace defbal::detail {

/// Solves a LossModel on the working set. Each step gives the RestrictedSolver a quadratic model of
/// the loss, which is least squares with the curvatures as weights, and searches the line to its
/// solution. The weights, and so the Gram matrix, are kept while that is the faster way.
template <std::floating_point Scalar>
class ProximalNewton {
 public:
  ProximalNewton(LossModel<Scalar>& model, WorkingGram<Scalar>& gram)
      : model_(model), gram_(gram), quadratic_(model, gram) {}

  /// As RestrictedSolver::solve.
  void solve(Trial& trial, Guess guess, Aim aim, double open, const Limits& limits) {
    const Budget budget(limits);
    problem_.set_up(trial);
    start_from(trial.x);
    // Only without a penalty can the minimum be at infinity.
    unpenalised_ = problem_.terms.l1.isZero(0) && problem_.terms.l2.isZero(0);
    double best = excess_ = problem_.excess(trial.x, gradient_);
    const bool pauses = aim == Aim::may_pause && 3 * step_work(trial) > gram_.work(trial.x).check();
    const double goal = aim == Aim::rough || pauses ? (std::max)(1.0, rough_cut * excess_) : 1;
    const Aim inner_aim = aim == Aim::full_by_newton ? aim : Aim::unchecked;
    Summary& run = trial.run;

    for (int idle = 0; excess_ > goal && idle < patience; ++idle) {
      if (run.outer_iterations > 0 && budget.exhausted(run.inner_iterations)) break;
      const bool fresh = unpenalised_ || is_stale(trial);
      if (fresh) reweigh();
      Trial target{{trial.nu, trial.x}};
      problem_.expand_at(trial.x, gradient_);
      quadratic_.minimise(target, guess, inner_aim, inner_goal(goal), (std::min)(open, longest_use),
                          budget.remaining(run.inner_iterations));
      run.inner_iterations += (std::max)(1L, target.run.inner_iterations);
      ++run.outer_iterations;

      if (!move_towards(target.x, trial.x, fresh) && fresh) break;
      if (guess != Guess::from_path) guess = rate_ < 0.1 ? Guess::from_path : Guess::good;
      if (excess_ < 0.9 * best) {
        best = excess_;
        idle = 0;
      }
    }
    trial.finished = goal == 1;
    trial.unbounded = predictor_.is_unbounded() || (unpenalised_ && receded_);
    measure(trial);
  }

 private:
  static constexpr int patience = 50;        ///< Steps without a gain that end a solve.
  static constexpr double rough_cut = 0.15;  ///< Two steps, far from the solution.
  static constexpr double longest_use = 6;   ///< The values of nu that one Gram matrix may serve.
  static constexpr double fresh_gain = 6;  ///< The logarithm of what a step with new weights gains.

  /// A quadratic model is solved about as well as the last one stood for the loss.
  double inner_goal(double goal) const {
    return (std::max)(0.7 * goal, std::clamp(0.3 * rate_, 1e-3, 0.1) * excess_);
  }

  /// Ax, with a mean of 0 under the weights of the Gram matrix if there is an intercept.
  Vector<double> image_of(const Vector<double>& x) const {
    Vector<double> image = gram_.unweighted_image(x);
    image.array() -= gram_.samples().mean(image);
    return image;
  }

  void start_from(Vector<double>& x) {
    while (!predictor_.move_to(image_of(x).array() + intercept_) && !x.isZero(0)) {
      x.setZero();  // A prediction along the path has left the domain.
      intercept_ = model_.null_intercept;
    }
    find_gradient();
  }

  /// The intercept is always at its best, so that the gradient does not depend on the centring.
  void find_gradient() {
    predictor_.fit_intercept();
    gradient_ = gram_.unweighted_products(predictor_.slopes());
  }

  /// The image and the gradient, and a few sweeps.
  double step_work(const Trial& trial) const {
    const Work work = gram_.work(trial.x);
    const double sweeps = gram_.is_formed() ? 10 * work.gram_sweep() : 4 * work.residual_sweep();
    return work.residual_sweep() + sweeps;
  }

  /// Whether new weights promise more digits for the work than the old ones.
  bool is_stale(const Trial& trial) const {
    Work anew = gram_.work(trial.x);
    anew.missing = anew.columns;
    const double renewal = anew.residual_sweep() + (gram_.is_formed() ? anew.forming() : 0);
    return -std::log(stale_rate_) * (1 + renewal / step_work(trial)) < fresh_gain;
  }

  /// Every row gets some curvature, so that one with a typical slope steps at most the radius. That
  /// is what makes a step where the loss is linear or flat, and it fades as full steps succeed.
  void reweigh() {
    Vector<double> weights = predictor_.curvatures();
    const double slope = predictor_.slopes().template lpNorm<1>() / model_.design->samples.total;
    const double damping = (slope > 0 ? slope : model_.curvature * model_.step_length) / radius_;
    if (predictor_.weights().size() == 0) weights.array() += damping;
    if (predictor_.weights().size() > 0) weights += damping * predictor_.weights();
    gram_.reweigh(model_.source({weights.size(), weights, model_.options.intercept}));
  }

  /// After a step of this length along a direction of this size. A radius far beyond that size has
  /// no effect, so it is cut before it shrinks.
  void adapt_radius(double length, double size) {
    const double unit = (std::max)(model_.step_length, size);
    radius_ = length == 1 ? (std::min)(10 * radius_, 1e20 * unit)
                          : length * (std::min)(radius_, 1e6 * size);
  }

  /// Searches the line from x to the target, and learns from it. Returns whether x has moved.
  bool move_towards(const Vector<double>& target, Vector<double>& x, bool fresh) {
    const Terms& terms = problem_.terms;
    const Vector<double> step = target - x;
    const Vector<double> direction = image_of(step);
    const double length = predictor_.descend(direction, terms.rise(x, target), 1);
    x = length == 1 ? target : (x + length * step).cwiseMax(terms.lower).cwiseMin(terms.upper);
    find_gradient();

    const double before = std::exchange(excess_, problem_.excess(x, gradient_));
    rate_ = length == 1 ? (std::min)(excess_ / before, 1.0) : 1;
    stale_rate_ = fresh ? 2 * rate_ : rate_;
    if (fresh && length > 0) adapt_radius(length, direction.cwiseAbs().maxCoeff());
    if (unpenalised_ && !receded_) {
      receded_ = recedes_along(model_, gram_.columns(), x, predictor_.z()) ||
                 recedes_along(model_, gram_.columns(), step, direction);
    }
    return length > 0;
  }

  void measure(Trial& trial) {
    const Samples& samples = gram_.samples();
    intercept_ = samples.mean(predictor_.z());
    if constexpr (!std::same_as<Scalar, double>) {
      // What is judged is what the user gets.
      start_from(trial.x = trial.x.template cast<Scalar>().template cast<double>());
      intercept_ = samples.mean(predictor_.z());
    }
    problem_.judge(trial, gradient_);
    if (model_.options.intercept) {
      // It is solved to rounding, so this only guards against a failure of that.
      const double size = predictor_.first_slope() + predictor_.slopes().template lpNorm<1>();
      const double slope = predictor_.slopes().sum();
      const double allowed = trial.allowance.absolute.value_or(trial.allowance.tolerance * size);
      trial.optimality.add_violation(std::abs(slope), slope == 0 ? 0 : std::abs(slope) / allowed);
      trial.optimality.add_term({}, intercept_, slope);
    }
    trial.intercept = gram_.uncentred(intercept_, trial.x);
    trial.z = predictor_.z();
  }

  LossModel<Scalar>& model_;
  WorkingGram<Scalar>& gram_;
  RestrictedSolver<Scalar> quadratic_;
  RestrictedProblem<Scalar>& problem_ = quadratic_.problem();
  LinearPredictor& predictor_ = model_.predictor;
  Vector<double> gradient_;
  double intercept_ = model_.null_intercept;  // It goes with the centred columns.
  double radius_ = 100 * model_.step_length;
  double excess_ = 0;
  double rate_ = 1;        // The share of the excess that the last step left,
  double stale_rate_ = 1;  // and that the next would leave with the same weights.
  bool unpenalised_ = false, receded_ = false;
};

}  // namespace defbal::detail
