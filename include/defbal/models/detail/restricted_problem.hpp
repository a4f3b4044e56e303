#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "defbal/core/outer_loop.hpp"
#include "defbal/models/detail/model.hpp"
#include "defbal/models/detail/trial.hpp"
#include "defbal/models/detail/working_gram.hpp"
#include "defbal/outer/adaptive_relaxation.hpp"

namespace defbal::detail {

/// The Terms of a working set, as a separable function.
struct Terms {
  Vector<double> l1, l2;
  bool positive = false;
  bool has_l2 = false;

  Term operator[](Index k) const { return {l1[k], l2[k], positive}; }

  double entry_prox(Index k, double v, double step) const {
    const double threshold = step * l1[k];
    const double shrunk = v - (std::min)(positive ? v : (std::max)(v, -threshold), threshold);
    return has_l2 ? shrunk / (1 + step * l2[k]) : shrunk;
  }

  double entry_prox_derivative(Index k, double v, double step) const {
    if ((positive ? v : std::abs(v)) < step * l1[k]) return 0;
    return has_l2 ? 1 / (1 + step * l2[k]) : 1;
  }
};

/// How good the guess is. The better, the smaller the first penalty can be.
enum class Guess { cold, rough, good, from_path };

/// A model on its working set alone: the Newton policy's process, with the model's stopping test.
template <Design D>
class RestrictedProblem : public DualNewton<double, WorkingGram<D>, Terms> {
 public:
  RestrictedProblem(Model<D>& model, WorkingGram<D>& gram) : model_(model), gram_(gram) {}

  /// Improves trial.x. If `rough`, only until its violations have fallen by a good factor.
  void solve(Trial& trial, Guess guess, bool rough, const Limits& limits) {
    trial.run = {.status = Status::converged};
    if (trial.x.size() > 0) {
      set_up(trial);
      this->start(gram_, terms_, slopes_, trial.x);
      const double at_start = excess(trial.x, this->gradient_at_u());
      goal_ = rough ? (std::max)(1.0, 0.07 * at_start) : 1;
      plan_next_solve(at_start, 0);
      search_ = {.guess = guess, .at_u = at_start <= 1};
      // Only whole steps, so that the multiplier is the last point.
      const AdaptiveRelaxation outer{.strict_steps = (std::numeric_limits<long>::max)()};
      if (at_start > 1) trial.run = augmented_lagrangian(*this, outer, AutomaticPenalty{}, limits);
      if (guess == Guess::from_path) review_path_penalty(trial.run.inner_iterations);
      trial.x = search_.at_u ? this->u() : this->x();
      gradient_ = search_.at_u ? this->gradient_at_u() : this->gradient();
    }
    measure(trial);
  }

  std::optional<Status> check(const Progress& at) {
    const double now = excess(this->x(), this->gradient());
    if (now <= goal_) return Status::converged;
    plan_next_solve(now, at.inner_iterations);
    // A first step leaves u exactly sparse too, and often nearer to the solution.
    search_.at_u = at.subproblem_steps == 1 && !(terms_.positive && this->u().minCoeff() < 0) &&
                   excess(this->u(), this->gradient_at_u()) <= goal_;
    if (search_.at_u) return Status::converged;

    if (now < 0.9 * search_.best_excess) {
      search_.best_excess = now;
      search_.idleness = 0;
    }
    // A subproblem may take many steps without visible gain, but solved ones should show some.
    search_.idleness += at.rho || at.error.S == 0 ? 0.04 : 0.001;
    return search_.idleness > 1 ? std::optional(Status::stalled) : std::nullopt;
  }

  /// By Guess. Conjugate gradients must work the harder the smaller c is.
  double first_penalty() const {
    constexpr double factored[] = {0.1, 0.03, 0.003, 1e-6};
    constexpr double iterated[] = {0.5, 0.2, 0.2, 0.03};
    const double c = (gram_.is_cached() ? factored : iterated)[static_cast<int>(search_.guess)];
    return search_.guess == Guess::from_path ? (std::max)(c, path_penalty_) : c;
  }

  /// c rests while convergence is fast, which keeps the factor, and after a hard subproblem.
  std::optional<double> advise(const Progress& at) {
    if (!at.rho) return std::nullopt;
    const double last_U = std::exchange(search_.last_U, at.error.U);
    const bool fast = last_U > 0 ? at.error.U < 0.01 * last_U : at.penalty < 1e-4;
    const bool hard = at.subproblem_steps > (gram_.is_cached() ? 3 : 1);
    const double factor = fast || hard ? 1 : gram_.is_cached() ? 0.1 : 0.3;
    return factor * at.penalty;
  }

 private:
  struct Search {
    Guess guess = Guess::cold;
    double best_excess = infinity<double>;
    double idleness = 0;
    double last_U = 0;
    bool at_u = false;
  };

  /// A subproblem gains about a digit, so conjugate gradients need give little more.
  void plan_next_solve(double present_excess, long steps) {
    const bool loose = !gram_.is_cached() && steps < 30;
    this->loosen_first_steps(loose ? std::clamp(0.3 * goal_ / present_excess, 0.03, 0.3) : 0);
  }

  /// Where the support changes much from one nu to the next, a tiny c makes for many short steps.
  void review_path_penalty(long steps) {
    if (steps > 8) path_penalty_ = std::clamp(10 * path_penalty_, 1e-4, 1e-3);
    if (steps <= 2) path_penalty_ /= 3;
  }

  void set_up(const Trial& trial) {
    const Columns columns = gram_.columns();
    for (Vector<double>* v : {&terms_.l1, &terms_.l2, &slopes_, &norms_, &strictness_}) {
      v->resize(trial.x.size());
    }
    terms_.positive = model_.options.positive;
    terms_.has_l2 = model_.options.l1_ratio < 1;
    for (Index k = 0; k < trial.x.size(); ++k) {
      const Term term = model_.term(columns[k], trial.nu);
      terms_.l1[k] = term.l1;
      terms_.l2[k] = term.l2;
      norms_[k] = model_.columns.norms[columns[k]];
    }
    model_.slopes_of(columns, slopes_);
    const Allowance allowance = model_.template allowance<double>(trial.x.cwiseAbs().dot(norms_));
    for (Index k = 0; k < trial.x.size(); ++k) {
      const double allowed = allowance(terms_.l1[k], norms_[k]);
      strictness_[k] = allowed > 0 ? 1.25 / allowed : 0;  // With a margin for rounding.
    }
  }

  double excess(const Vector<double>& x, const Vector<double>& gradient) {
    gradient_.resize(x.size());
    for (Index k = 0; k < x.size(); ++k) {
      gradient_[k] = strictness_[k] * terms_[k].violation(x[k], gradient[k]);
    }
    return gradient_.maxCoeff();
  }

  void measure(Trial& trial) {
    if constexpr (!std::same_as<typename D::Scalar, double>) {
      // What is judged is what the user gets.
      trial.x = trial.x.template cast<typename D::Scalar>().template cast<double>();
      gradient_ = slopes_;
      gram_.add_product(trial.x, gradient_);
    }
    trial.reach = trial.x.cwiseAbs().dot(norms_);
    trial.allowance = model_.template allowance<typename D::Scalar>(trial.reach);
    trial.squared_residual = model_.b_norm * model_.b_norm + trial.x.dot(gradient_ + slopes_);
    for (Index k = 0; k < trial.x.size(); ++k) {
      if (trial.x[k] == 0 && terms_[k].pull(gradient_[k]) <= 0) continue;
      trial.optimality.add(terms_[k], trial.x[k], gradient_[k],
                           trial.allowance(terms_.l1[k], norms_[k]));
    }
  }

  Model<D>& model_;
  WorkingGram<D>& gram_;
  Terms terms_;
  Vector<double> slopes_, norms_, strictness_;
  Vector<double> gradient_;  // At the solution, and work space until then.
  double goal_ = 1;
  double path_penalty_ = 0;
  Search search_;
};

}  // namespace defbal::detail
