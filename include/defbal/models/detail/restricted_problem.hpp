#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "defbal/core/outer_loop.hpp"
#include "defbal/models/detail/model.hpp"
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
    const double shrunk =
        v - std::min(std::max(v, positive ? -infinity<double> : -threshold), threshold);
    return has_l2 ? shrunk / (1 + step * l2[k]) : shrunk;
  }

  double entry_prox_derivative(Index k, double v, double step) const {
    if ((positive ? v : std::abs(v)) < step * l1[k]) return 0;
    return has_l2 ? 1 / (1 + step * l2[k]) : 1;
  }
};

/// A model on its working set alone: the Newton policy's process, with the model's stopping test.
template <Design D>
class RestrictedProblem : public DualNewton<double, WorkingGram<D>, Terms> {
 public:
  RestrictedProblem(const Model<D>& model, WorkingGram<D>& gram) : model_(model), gram_(gram) {}

  const Terms& terms() const { return terms_; }
  const Vector<double>& slopes() const { return slopes_; }
  const Vector<double>& norms() const { return norms_; }

  void set_nu(double nu) {
    const Columns columns = gram_.columns();
    for (Vector<double>* v : {&terms_.l1, &terms_.l2, &slopes_, &norms_})
      v->resize(std::ssize(columns));
    terms_.positive = model_.options.positive;
    terms_.has_l2 = model_.options.l1_ratio < 1;
    for (Index k = 0; k < std::ssize(columns); ++k) {
      const Term term = model_.term(columns[k], nu);
      terms_.l1[k] = term.l1;
      terms_.l2[k] = term.l2;
      slopes_[k] = model_.columns.slopes[columns[k]];
      norms_[k] = model_.columns.norms[columns[k]];
    }
  }

  /// Solves from a guess. If `rough`, only until the violations have fallen by a good factor.
  Summary solve(const Vector<double>& guess, double first_penalty, bool rough,
                const Limits& limits) {
    const Allowance allowance = model_.allowance(guess.cwiseAbs().dot(norms_));
    strictness_.resize(guess.size());
    for (Index k = 0; k < guess.size(); ++k) {
      const double allowed = allowance(terms_.l1[k], norms_[k]);
      // With a margin for rounding the coefficients.
      strictness_[k] = allowed > 0 ? 1.25 / allowed : 0;
    }
    this->start(gram_, terms_, slopes_, guess);
    goal_ = rough ? std::max(1.0, 0.05 * excess(guess, this->start_gradient())) : 1;
    best_ = infinity<double>;
    idle_ = 0;
    first_penalty_ = first_penalty;
    last_U_ = 0;
    return augmented_lagrangian(*this, AdaptiveRelaxation{}, Penalty{this}, limits);
  }

  std::optional<Status> check(const Progress& at) {
    const double now = excess(this->x(), this->gradient());
    if (now <= goal_) return Status::converged;
    if (now < 0.9 * best_) {
      best_ = now;
      idle_ = 0;
    }
    // A subproblem may take many steps without visible gain, but not so a solved one.
    idle_ += at.rho || at.error.S == 0 ? 50 : 1;
    return idle_ > 1000 ? std::optional(Status::stalled) : std::nullopt;
  }

 private:
  /// As the automatic penalty, but c rests while convergence is fast, which keeps the factor.
  struct Penalty {
    RestrictedProblem* problem;
    double operator()(const Progress& at) const { return problem->next_penalty(at); }
  };

  double next_penalty(const Progress& at) {
    const double lowest = at.inner_iterations > 0 ? this->usable_penalties().lowest : 0;
    if (at.inner_iterations == 0) return first_penalty_;
    const bool fast = at.error.U < 1e-3 * last_U_ || (last_U_ == 0 && at.penalty < 1e-4);
    last_U_ = at.error.U;
    return std::max(
        {fast ? at.penalty : at.penalty * (gram_.is_cached() ? 0.1 : 0.2), lowest, 1e-14});
  }

  double excess(const Vector<double>& x, const Vector<double>& gradient) {
    work_.resize(x.size());
    for (Index k = 0; k < x.size(); ++k) {
      work_[k] = strictness_[k] * terms_[k].violation(x[k], gradient[k]);
    }
    return work_.maxCoeff();
  }

  const Model<D>& model_;
  WorkingGram<D>& gram_;
  Terms terms_;
  Vector<double> slopes_, norms_, strictness_, work_;
  double goal_ = 1;
  double best_ = 0;
  int idle_ = 0;
  double first_penalty_ = 1;
  double last_U_ = 0;
};

}  // namespace defbal::detail
