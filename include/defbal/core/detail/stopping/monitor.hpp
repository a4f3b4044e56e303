#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "defbal/core/detail/stopping/accuracy.hpp"
#include "defbal/core/detail/stopping/divergence.hpp"

namespace defbal::detail {

/// Decides when a solve of f + g(M.) ends, and keeps its best point.
template <AnyProblem P>
class Monitor {
 public:
  using Scalar = typename P::Scalar;

  /// `patience` is how many steps at the noise level may pass without progress.
  Monitor(Subproblem<P>& sub, const Options<Scalar>& options, long patience)
      : sub_(sub),
        problem_(sub.problem),
        options_(options),
        accuracy_(scales_of(sub), options.tolerance),
        divergence_(sub),
        patience_(patience) {
    if (options.constraint_tolerance) {
      require_positive("constraint_tolerance", *options.constraint_tolerance);
    }
    if (problem_.is_scaled()) {
      original_z_.resize(sub.z.size());
      original_p_.resize(sub.p.size());
    }
    sub.natural_penalty = accuracy_.scales().penalty;
    keep(Record{{}, infinity<double>, infinity<double>});
  }

  const Accuracy& accuracy() const { return accuracy_; }

  /// Takes in the subproblem's point. If z came from a prox at Mx + p/c, where a c far from
  /// |p| / |z| loses digits, then `shifting_c` is that c, and otherwise 0.
  const Measurements& measure(const Vector<Scalar>& w_x, const Vector<Scalar>& w_z,
                              double shifting_c) {
    shifted_ = shifting_c > 0;
    return now_ = gauge_.measure(sub_, w_x, w_z);
  }

  /// Whether a warm start passes the stopping test as it is.
  bool starts_solved(std::optional<double> penalty) {
    const Vector<Scalar> start_z = sub_.z;
    // This c loses the fewest digits in z + p/c.
    const double balance = accuracy_.scales().start_p / accuracy_.scales().start_z;
    const auto c =
        static_cast<Scalar>(balance > 0 && std::isfinite(balance) ? balance : sub_.natural_penalty);
    sub_.prox_g(start_z + sub_.p / c, 1 / c);
    sub_.p_bar = sub_.p + c * (start_z - sub_.z);
    if constexpr (HasGradient<FunctionF<P>, Scalar>) {
      problem_.apply_adjoint(sub_.p_bar, sub_.s_x);
      Vector<Scalar> gradient(sub_.x.size());
      problem_.f().gradient(VectorIn<Scalar>(sub_.x), VectorOut<Scalar>(gradient));
      sub_.s_x += gradient;
    } else {
      // A short proximal step hardly moves x, and gives an s no longer than the least one at x.
      sub_.c = 30 * c;
      const Vector<Scalar> mx = sub_.mx;
      sub_.minimize_x(mx + (sub_.p - sub_.p_bar) / sub_.c);
      sub_.set_s_x(sub_.c * (mx - sub_.mx));
    }
    measure(sub_.x, sub_.z, 0);
    if (accepts({.penalty = penalty.value_or(c)})) return true;
    sub_.z = start_z;
    return false;
  }

  std::optional<Status> check(const Progress& at) {
    if (at.penalty != record_.penalty) last_progress_ = at.inner_iterations;
    const bool solved = accepts(at);
    if (options_.log) result_.log.push_back(record_);
    const bool stop = options_.callback && options_.callback(iterate()) == Decision::stop;
    if (solved) return Status::converged;

    const double excess = accuracy_.excess();
    if (excess < 0.9 * progress_mark_) {
      progress_mark_ = excess;
      last_progress_ = at.inner_iterations;
    }
    if (excess <= best_excess_) {
      best_excess_ = excess;
      keep(record_);
    }
    if (stop) return Status::stopped;
    if (at.inner_iterations - last_progress_ > patience_ * (accuracy_.at_noise_level() ? 1 : 500)) {
      return Status::stalled;
    }
    return divergence_.examine(now_, at.inner_iterations);
  }

  Result<Scalar> finish(const Summary& summary) {
    static_cast<Summary&>(result_) = summary;
    problem_.unscale(result_.z);
    problem_.scale(result_.p);
    result_.objective = objective(result_.x, result_.z);
    return std::move(result_);
  }

 private:
  /// Whether the subproblem's point passes the stopping test. If so it becomes the result.
  bool accepts(const Progress& at) {
    accuracy_.observe(now_, at.penalty, shifted_);
    sub_.imbalance = accuracy_.imbalance();
    record_ = {at, problem_.is_scaled() ? std::sqrt(squared_norm(violation())) : now_.primal,
               now_.dual};
    const bool solved = options_.stopping_test ? options_.stopping_test(iterate()) : is_accurate();
    if (solved) keep(record_);
    return solved;
  }

  void keep(const Record& record) {
    result_.x = sub_.x;
    result_.z = sub_.z;
    result_.p = sub_.p_bar;
    result_.primal_residual = record.primal_residual;
    result_.dual_residual = record.dual_residual;
  }

  /// Mx - z in the user's units.
  const Vector<Scalar>& violation() {
    violation_ = sub_.mx - sub_.z;
    problem_.unscale(violation_);
    return violation_;
  }

  /// The same at the x that the user gets, which for a lifted problem is a part of z.
  const Vector<Scalar>& reported_violation() {
    if constexpr (requires { MapM<P>::lifted; }) {
      const Vector<Scalar>& z = iterate().z;
      problem_.map().apply(z.tail(sub_.x.size()), violation_);
      return violation_ -= z;
    } else {
      return violation();
    }
  }

  Iterate<Scalar> iterate() {
    if (!problem_.is_scaled()) return {record_, sub_.x, sub_.z, sub_.p_bar, sub_.s_x};
    original_z_ = sub_.z;
    original_p_ = sub_.p_bar;
    problem_.unscale(original_z_);
    problem_.scale(original_p_);
    return {record_, sub_.x, original_z_, original_p_, sub_.s_x};
  }

  std::optional<double> objective(VectorIn<Scalar> x, VectorIn<Scalar> z) {
    if constexpr (HasValue<FunctionF<P>, Scalar> && HasValue<FunctionG<P>, Scalar>) {
      return problem_.reduced(problem_.f().value(x) + problem_.g().value(z));
    } else {
      return std::nullopt;
    }
  }

  bool is_accurate() {
    if (!accuracy_.residuals_pass()) return false;
    if (const std::optional<double> limit = options_.constraint_tolerance) {
      const Vector<Scalar>& entries = reported_violation();
      const bool violated = std::any_of(entries.data(), entries.data() + entries.size(),
                                        [&](Scalar entry) { return std::abs(entry) > *limit; });
      if (problem_.reduced(violated ? 1 : 0) > 0) return false;
    }
    const std::optional<double> value = objective(sub_.x, iterate().z);
    return !value || accuracy_.objective_passes(*value);
  }

  Subproblem<P>& sub_;
  ScaledProblem<P>& problem_;
  const Options<Scalar>& options_;
  Accuracy accuracy_;
  DivergenceProbe<P> divergence_;
  Gauge<P> gauge_;
  Measurements now_;
  bool shifted_ = false;
  long patience_;
  long last_progress_ = 0;
  double progress_mark_ = infinity<double>;
  double best_excess_ = infinity<double>;
  Record record_;
  Result<Scalar> result_;
  Vector<Scalar> violation_ = Vector<Scalar>(sub_.z.size());
  Vector<Scalar> original_z_, original_p_;
};

}  // namespace defbal::detail
