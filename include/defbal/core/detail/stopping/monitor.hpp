#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <utility>

#include "defbal/core/detail/splitting/penalty_unit.hpp"
#include "defbal/core/detail/stopping/divergence.hpp"

namespace defbal::detail {

/// What a solver knows as a solve begins.
template <std::floating_point Scalar>
struct SolveSetting {
  const Options<Scalar>& options;
  const WarmStart<Scalar>& start;
  const SolveLimits& limits;
  /// The error criterion adds |s|^2 to squared lengths, so it depends on the objective's units.
  /// This applies it to the objective divided by c instead, for penalties of any size.
  bool unit_free = false;
  /// If the problem is another wording of the user's, this is the test that a point must pass.
  std::function<Accuracy(const Iterate<Scalar>&)> stated_accuracy{};
};

/// Decides when a solve of f + g(M.) ends, and keeps its best point.
template <AnyProblem P>
class Monitor {
 public:
  using Scalar = typename P::Scalar;

  /// A linear solve magnifies rounding errors about so much.
  static constexpr double noise_margin = 100;

  StoppingTest<P> test;
  DivergenceProbe<P> divergence;

  Monitor(Subproblem<P>& sub, const SolveSetting<Scalar>& setting, const InnerTraits& traits)
      : test(sub, setting.options),
        divergence(sub, test),
        sub_(sub),
        setting_(setting),
        options_(setting.options),
        traits_(traits) {
    internals_of(sub.problem).pool.take(result_.x, sub.x.size());
    for (Vector<Scalar>* v : {&result_.z, &result_.p})
      internals_of(sub.problem).pool.take(*v, sub.z.size());
    keep();
    best_s_.setConstant(infinity<Scalar>);  // No step has found it yet.
  }

  /// Whether the point that the test has measured passes.
  bool accepts(const Progress& at) {
    static_cast<Progress&>(record_) = at;
    const double own = test.accuracy().value();
    const double estimate = calibration_ * own;
    const bool is_as_stated = !setting_.stated_accuracy;
    const bool renews = at.inner_iterations >= renewal_growth * renewed_at_ ||
                        estimate <= (std::max)(goal(), renewed_accuracy_ / renewal_gain) ||
                        (is_as_stated && own <= goal());
    if (renews) test.renew();
    if (renews && is_as_stated) calibration_ = 1;
    assess();
    if (renews) {
      const double best_case = (std::min)(record_.accuracy, record_.accuracy / calibration_);
      if (best_case <= (is_as_stated ? goal() : std::sqrt(options_.tolerance))) verify();
      renewed_at_ = at.inner_iterations;
      renewed_accuracy_ = record_.accuracy;
      // New sizes are neither progress nor its loss.
      if (std::isnormal(record_.accuracy / estimate)) progress_mark_ *= record_.accuracy / estimate;
      unit_.follow(test.sizes, test.now);
    }
    // A prox that the deadline has cut short leaves a false s.
    if (at.inner_iterations > 0 && internals_of(sub_.problem).has_cut_a_function) return false;
    if (options_.stopping_test) return options_.stopping_test(iterate());
    sub_.complementarity.passes = record_.accuracy <= goal();
    return sub_.complementarity.passes && !sub_.complementarity.is_estimate;
  }

  std::optional<Status> check(const Progress& at) {
    if (at.penalty != record_.penalty) last_progress_ = at.inner_iterations;
    if (sub_.s_z.size() > 0) make_p_a_subgradient();
    const bool solved = accepts(at);
    if (options_.log) result_.log.push_back(record_);
    const bool stop = options_.callback && options_.callback(iterate()) == Decision::stop;
    if (solved) return Status::converged;

    if (record_.accuracy <= result_.accuracy) keep();
    if (stop) return Status::stopped;
    if (record_.accuracy < 0.9 * progress_mark_) {
      progress_mark_ = record_.accuracy;
      last_progress_ = at.inner_iterations;
    }
    const bool is_noise =
        record_.accuracy <= calibration_ * noise_margin * test.noise(test.now.shifting_c).value();
    if (at.inner_iterations - last_progress_ > (is_noise ? traits_.patience : traits_.endurance))
      return divergence.examine_thoroughly().value_or(Status::stalled);
    return divergence.examine(test.now, at.inner_iterations);
  }

  Result<Scalar> finish(Summary summary) {
    if (summary.status != Status::converged) {
      sub_.x = result_.x;
      sub_.z = result_.z;
      sub_.p_bar = result_.p;
      sub_.s_x = best_s_;
      sub_.complementarity = best_complementarity_;
    }
    // Iterates overflow most often because the problem has no solution.
    if (summary.status == Status::numerical_failure)
      summary.status = divergence.examine_thoroughly().value_or(summary.status);
    if (summary.status == Status::unbounded) divergence.search.move_to_point();
    if constexpr (AllowsComplementarityGap<P>) {
      if (sub_.complementarity.is_estimate) verify_complementarity(sub_);
    }
    if (summary.status != Status::converged || options_.stopping_test) {
      sub_.problem.apply(sub_.x, sub_.mx);
      test.measure(sub_.x, sub_.z, best_c_);
      test.renew();
      assess();
      verify();
    }
    static_cast<Summary&>(result_) = summary;
    // The estimates may have been too strict.
    const bool gave_up =
        summary.status == Status::stalled || summary.status == Status::iteration_limit ||
        (summary.status == Status::time_limit && !internals_of(sub_.problem).has_cut_a_function);
    if (gave_up && !options_.stopping_test && record_.accuracy <= options_.tolerance)
      result_.status = Status::converged;
    keep();
    sub_.problem.unscale(result_.z);
    sub_.problem.scale(result_.p);
    result_.objective = test.objective;
    result_.certificate = divergence.certificate(summary.status);
    return std::move(result_);
  }

 private:
  // The sizes are renewed when the steps have grown, or the accuracy has gained, so many times.
  static constexpr long renewal_growth = 3;
  static constexpr double renewal_gain = 300;

  double goal() const { return options_.stopping_test ? 0 : options_.tolerance; }

  /// Applies the test to x, z and p alone, in the user's own wording. That costs several products,
  /// so it is done only near the end, and its ratio to the test of the steps gives the estimates in
  /// between. A point that fails is left as the step has made it.
  void verify() {
    const Measurements of_step = test.now;
    const Accuracy own = test.accuracy();
    if (of_step.shifting_c > 0) {
      unverified_p_ = sub_.p_bar;
      unverified_s_ = sub_.s_x;
    }
    const bool is_recomputed = of_step.shifting_c > 0 && test.recompute();
    Accuracy verified =
        setting_.stated_accuracy ? setting_.stated_accuracy(iterate()) : test.accuracy();
    const bool claims_subgradient =
        sub_.complementarity.gap == 0 && !sub_.complementarity.is_estimate;
    if (verified.value() <= options_.tolerance && claims_subgradient)
      verified.raise_to(test.hidden_errors());

    record_.accuracy = verified.value();
    record_.lagging = verified.lagging();
    if (std::isnormal(verified.value() / own.value()))
      calibration_ = verified.value() / own.value();
    if (verified.value() <= goal()) {
      record_.dual_residual = std::sqrt(test.now.s_squared);
      return;
    }
    if (own.value() <= goal()) tell_policies(verified, verified);
    if (!is_recomputed) return;
    sub_.p_bar = unverified_p_;
    sub_.s_x = unverified_s_;
    test.now = of_step;
  }

  /// As the test and the result need it. Callbacks still see the step's own p and s.
  void make_p_a_subgradient() {
    step_p_ = sub_.p_bar;
    step_s_ = sub_.s_x;
    sub_.p_bar += sub_.s_z;
    sub_.problem.apply_adjoint(sub_.s_z, sub_.s_x);
    sub_.s_x += step_s_;
    sub_.s_z.setZero();
    test.measure(sub_.x, sub_.z, test.now.shifting_c);
  }

  /// Fills the record, and tells the policies which residual lags.
  void assess() {
    const Accuracy accuracy = test.accuracy();
    record_.accuracy = calibration_ * accuracy.value();
    record_.lagging = accuracy.lagging();
    record_.primal_residual = test.now.primal;
    record_.dual_residual = std::sqrt(test.now.s_squared);
    if (sub_.problem.is_scaled()) {
      sub_.problem.unscale(original_z_ = sub_.mx - sub_.z);
      record_.primal_residual = sub_.problem.norm(original_z_);
    }
    // The floors depend on the units, so they steer c only at the end.
    const Accuracy norms = test.sizes.relative_norms(test.now);
    tell_policies(accuracy, norms.value() > options_.tolerance ? norms : accuracy);
  }

  void tell_policies(const Accuracy& accuracy, const Accuracy& guide) {
    sub_.imbalance = guide.dual / guide.primal;
    sub_.only_s_fails = accuracy.primal <= options_.tolerance && accuracy.dual > options_.tolerance;
  }

  void keep() {
    result_.accuracy = record_.accuracy;
    result_.lagging = record_.lagging;
    result_.primal_residual = record_.primal_residual;
    result_.dual_residual = record_.dual_residual;
    result_.x = sub_.x;
    result_.z = sub_.z;
    result_.p = sub_.p_bar;
    result_.complementarity = sub_.complementarity.gap;
    best_complementarity_ = sub_.complementarity;
    best_s_ = sub_.s_x;
    best_c_ = test.now.shifting_c;
  }

  Iterate<Scalar> iterate() {
    const Vector<Scalar>& p = sub_.s_z.size() > 0 ? step_p_ : sub_.p_bar;
    const Vector<Scalar>& s = sub_.s_z.size() > 0 ? step_s_ : sub_.s_x;
    if (!sub_.problem.is_scaled()) return {record_, sub_.x, sub_.z, p, s};
    sub_.problem.unscale(original_z_ = sub_.z);
    sub_.problem.scale(original_p_ = p);
    return {record_, sub_.x, original_z_, original_p_, s};
  }

  Subproblem<P>& sub_;
  const SolveSetting<Scalar>& setting_;
  const Options<Scalar>& options_;
  InnerTraits traits_;
  PenaltyUnit<P> unit_{sub_, test.sizes.gradient_at_zero};
  long renewed_at_ = 0;
  double renewed_accuracy_ = 0;
  long last_progress_ = 0;
  double progress_mark_ = infinity<double>;
  double calibration_ = 1;
  double best_c_ = 0;
  Complementarity best_complementarity_;
  Record record_;
  Result<Scalar> result_;  // The best point so far, in the scaled problem.
  Vector<Scalar> best_s_, unverified_p_, unverified_s_, step_p_, step_s_, original_z_, original_p_;
  Loan<Scalar> columns_loan_ = lend_columns(sub_.problem, {&best_s_, &unverified_s_});
  Loan<Scalar> rows_loan_ = lend_rows(sub_.problem, {&unverified_p_, &original_z_, &original_p_});
};

}  // namespace defbal::detail
