#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "defbal/core/detail/stopping/divergence.hpp"

namespace defbal::detail {

/// Decides when a solve of f + g(M.) ends, and keeps its best point.
template <AnyProblem P>
class Monitor {
 public:
  using Scalar = typename P::Scalar;

  Monitor(Subproblem<P>& sub, const Options<Scalar>& options, const InnerTraits& traits)
      : sub_(sub),
        problem_(sub.problem),
        options_(options),
        norms_(scales_of(sub), options.tolerance),
        limits_(sub, norms_),
        divergence_(sub, limits_, options.tolerance),
        traits_(traits) {
    if (options.constraint_tolerance) {
      require_positive("constraint_tolerance", *options.constraint_tolerance);
    }
    if (problem_.is_scaled()) {
      original_z_.resize(sub.z.size());
      original_p_.resize(sub.p.size());
    }
    sub.natural_penalty = norms_.scales().penalty;
    keep(Record{{}, infinity<double>, infinity<double>});
  }

  const ResidualNorms& norms() const { return norms_; }

  /// The rounding of a large part of the problem must not hold c down while a lesser row fails.
  double usable_penalty(double c) const {
    const double usable = norms_.usable_penalty(c);
    const bool row_lags =
        entries_ && entries_->primal > (std::max)({1.0, entries_->dual, norms_.primal.excess()});
    return row_lags ? (std::max)(c, usable) : usable;
  }

  /// Takes in the subproblem's point. If z came from a prox at Mx + p/c, where a c far from
  /// |p| / |z| loses digits, then `shifting_c` is that c, and otherwise 0.
  const Measurements& measure(const Vector<Scalar>& w_x, const Vector<Scalar>& w_z,
                              double shifting_c) {
    shifting_c_ = shifting_c;
    return now_ = gauge_.measure(sub_, w_x, w_z);
  }

  /// Whether a warm start passes the stopping test as it is.
  bool starts_solved(std::optional<double> penalty) {
    const Vector<Scalar> start_z = sub_.z;
    // This c loses the fewest digits in z + p/c.
    const double balance = norms_.scales().start_p / norms_.scales().start_z;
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

    // Each part of the test, from when it is first looked at, tells progress that the others hide.
    const int parts = (entries_ ? 1 : 0) + (allowed_gap_ ? 1 : 0);
    if (std::exchange(parts_, parts) != parts) progress_mark_ = best_excess_ = infinity<double>;
    double excess = norms_.excess();
    if (entries_) excess = (std::max)({excess, entries_->primal, entries_->dual});
    if (allowed_gap_ > 0) excess = (std::max)(excess, now_.gap / *allowed_gap_);
    if (excess < 0.9 * progress_mark_) {
      progress_mark_ = excess;
      last_progress_ = at.inner_iterations;
    }
    if (excess <= best_excess_) {
      best_excess_ = excess;
      keep(record_);
    }
    if (stop) return Status::stopped;
    if (at.inner_iterations - last_progress_ >
        (norms_.at_noise_level() ? traits_.patience : traits_.endurance)) {
      return divergence_.examine_thoroughly().value_or(Status::stalled);
    }
    return divergence_.examine(now_, at.inner_iterations);
  }

  Result<Scalar> finish(const Summary& summary) {
    static_cast<Summary&>(result_) = summary;
    divergence_.certify(result_);
    if (summary.status == Status::unbounded) {
      problem_.apply(result_.x, violation_);
      violation_ -= result_.z;
      problem_.unscale(violation_);
      result_.primal_residual = problem_.norm(violation_);
    }
    if (summary.status == Status::infeasible) problem_.scale(result_.certificate);
    if (result_.certificate.size() > 0)
      result_.certificate /= static_cast<Scalar>(problem_.norm(result_.certificate));
    problem_.unscale(result_.z);
    problem_.scale(result_.p);
    result_.objective = objective(result_.x, result_.z);
    return std::move(result_);
  }

 private:
  /// Whether the subproblem's point passes the stopping test. If so it becomes the result.
  bool accepts(const Progress& at) {
    norms_.observe(now_, at.penalty, shifting_c_);

    record_ = {at, problem_.is_scaled() ? std::sqrt(squared_norm(violation())) : now_.primal,
               now_.dual};
    const bool solved = options_.stopping_test ? options_.stopping_test(iterate())
                                               : is_accurate(at.inner_iterations);
    limits_.note_z();
    sub_.imbalance = entries_ ? entries_->dual / entries_->primal
                              : norms_.dual.excess() / norms_.primal.excess();
    sub_.only_s_fails =
        sub_.imbalance > 1 && norms_.primal.excess() <= 1 && (!entries_ || entries_->primal <= 1);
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

  /// Mx at the x that the user gets, which for a lifted problem is a part of z.
  const Vector<Scalar>& reported_mx() {
    if constexpr (requires { MapM<P>::lifted; }) {
      problem_.map().apply(iterate().z.tail(sub_.x.size()), violation_);
      problem_.scale(violation_);
      return violation_;
    } else {
      return sub_.mx;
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

  bool all_hold(bool condition) { return problem_.reduced(condition ? 0 : 1) == 0; }

  /// The default stopping test, which no change of units affects; docs/solving.md states it.
  bool is_accurate(long iteration) {
    const bool norms_pass = norms_.excess() <= 1;
    if (!norms_pass && !entries_) return false;
    // New limits cost some products, so the old ones serve for a while to turn points down.
    if (iteration < next_refresh_) {
      entries_ = limits_.excess(sub_.mx);
      if (!norms_pass || !entries_->passes || (allowed_gap_ && now_.gap > *allowed_gap_))
        return false;
    }
    next_refresh_ = iteration + iteration / 8;
    limits_.refresh(shifting_c_);
    entries_ = limits_.excess(sub_.mx);
    if (!norms_pass || !entries_->passes) return false;
    const Vector<Scalar>& mx = reported_mx();
    if (&mx != &sub_.mx && !limits_.excess(mx).passes) return false;

    if (!problem_.is_scaled()) return meets_constraint_tolerance(mx) && has_accurate_objective(mx);
    violation_ = mx;
    problem_.unscale(violation_);
    return meets_constraint_tolerance(violation_) && has_accurate_objective(violation_);
  }

  bool meets_constraint_tolerance(const Vector<Scalar>& mx) {
    if (!options_.constraint_tolerance) return true;
    const Vector<Scalar>& z = iterate().z;
    bool within = true;
    for (Index i = 0; i < z.size(); ++i)
      within &= std::abs(mx[i] - z[i]) <= *options_.constraint_tolerance;
    return all_hold(within);
  }

  /// Of f(x) + g(z) to first order, and so of f(x) + g(Mx) where that is finite.
  bool has_accurate_objective(const Vector<Scalar>& mx) {
    const std::optional<double> at_z = objective(sub_.x, iterate().z);
    if (!at_z) return true;
    const double rise = objective(sub_.x, mx).value_or(0) - *at_z;
    // The terms of <x, s> may cancel where those of <x - solution, s> would not.
    double sums[] = {limits_.objective_zero, limits_.objective_noise, 0};
    auto& [zero, noise, squares] = sums;
    for (Index j = 0; j < sub_.x.size(); ++j)
      squares += std::pow(static_cast<double>(sub_.x[j]) * sub_.s_x[j], 2);
    problem_.reduce(sums, 3);
    const double error = (std::max)({now_.gap, std::sqrt(squares), std::isfinite(rise) ? rise : 0});
    // An objective near zero has no relative accuracy.
    const double rounding = std::abs(*at_z) <= zero ? zero : noise;
    const double allowed = (std::max)(options_.tolerance * std::abs(*at_z) / 4, rounding);
    allowed_gap_ = error > 0 ? allowed * now_.gap / error : allowed;
    return error <= allowed;
  }

  Subproblem<P>& sub_;
  ScaledProblem<P>& problem_;
  const Options<Scalar>& options_;
  ResidualNorms norms_;
  EntryLimits<P> limits_;
  DivergenceProbe<P> divergence_;
  Gauge<P> gauge_;
  Measurements now_;
  std::optional<Excess> entries_;
  std::optional<double> allowed_gap_;  // At which the objective would last have passed.
  int parts_ = 0;
  double shifting_c_ = 0;
  long next_refresh_ = 0;
  InnerTraits traits_;
  long last_progress_ = 0;
  double progress_mark_ = infinity<double>;
  double best_excess_ = infinity<double>;
  Record record_;
  Result<Scalar> result_;
  Vector<Scalar> violation_ = Vector<Scalar>(sub_.z.size());
  Vector<Scalar> original_z_, original_p_;
};

}  // namespace defbal::detail
