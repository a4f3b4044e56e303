#pragma once

#include <algorithm>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "defbal/models/detail/restricted_problem.hpp"
#include "defbal/models/detail/working_set.hpp"
#include "defbal/models/lasso_fit.hpp"

namespace defbal::detail {

/// Fits a model for a sequence of nu. Each round solves a few of them on a working set of columns,
/// checks them all in one pass over A, and keeps those that are optimal for the full problem.
template <Design D>
class PathSolver {
 public:
  using Scalar = typename D::Scalar;

  PathSolver(Model<D>& model, const Budget& budget)
      : model_(model),
        budget_(budget),
        gram_(model.design),
        restricted_(model, gram_),
        set_(model) {
    if (model.whole_gram.size() == 0) return;
    std::vector<Index> all(model.design.cols());
    std::iota(all.begin(), all.end(), 0);
    gram_.adopt(std::move(all), std::move(model.whole_gram));
    set_.include_all();
    last_.x.setZero(model.design.cols());
  }

  /// Calls emit(summary, columns, their coefficients) for each nu in turn. A time limit or a stop
  /// ends the sequence with the fit that it cut short.
  template <std::invocable<const LassoSummary&, Columns, const Vector<double>&> Emit>
  void solve(std::span<const double> nus, Emit emit) {
    set_.note(0, model_.columns.slopes, nus.first(1), [](Index) {});
    noted_nu_ = nus[0];
    for (std::size_t done = 0, batch = 1; done < nus.size();) {
      if (is_whole()) batch = 1;
      run_round(nus.subspan(done, std::min(batch, nus.size() - done)));
      const bool stop = wants_stop(static_cast<double>(done) / static_cast<double>(nus.size()));

      std::size_t kept = 0;
      for (Trial& trial : trials_) {
        const std::optional<Status> status = verdict(trial, kept == 0, stop);
        if (!status) break;
        emit(summary(trial, *status), gram_.columns(), trial.x);
        if (*status == Status::time_limit || *status == Status::stopped) return;
        before_last_ = std::exchange(last_, {trial.nu, trial.x});
        effort_ = {.started = budget_.seconds()};
        ++kept;
      }
      done += kept;
      if (kept < trials_.size()) retry_ = std::move(trials_[kept].x);
      batch = kept == trials_.size() ? std::min<std::size_t>(2 * batch, widest_pass)
                                     : std::max<std::size_t>(batch * 0.75, 1);
      if (!gram_.is_cached()) batch = std::min<std::size_t>(batch, 4);
    }
  }

 private:
  struct Point {
    double nu = 0;
    Vector<double> x;  ///< On the working set.
  };

  struct Trial : Point {
    Summary run;
    Allowance allowance;
    Optimality optimality;
    double squared_residual = 0;
    Index violators = 0;  ///< Outside the working set.
  };

  /// What has been spent on the first nu that is still open.
  struct Effort {
    double started = 0;
    long outer_iterations = 0;
    long inner_iterations = 0;
    int rounds = 0;
    int idle_rounds = 0;
  };

  bool is_whole() const { return std::ssize(gram_.columns()) == model_.design.cols(); }

  void run_round(std::span<const double> nus) {
    const bool rough = !is_whole() && !grow_working_set(nus) && nus.size() == 1;
    trials_.assign(nus.size(), {});
    const Point* previous = &last_;
    const Point* earlier = &before_last_;
    for (std::size_t i = 0; i < nus.size(); ++i) {
      Trial& trial = trials_[i];
      trial.nu = nus[i];
      const bool retried = i == 0 && retry_.size() > 0;
      const bool near = previous->nu * 0.8 <= trial.nu && trial.nu < previous->nu;
      trial.x = retried ? retry_ : predicted(*earlier, *previous, trial.nu);
      const double first_penalty = !gram_.is_cached()   ? (near                 ? 0.03
                                                           : effort_.rounds > 0 ? 0.1
                                                                                : 0.3)
                                   : near               ? 1e-5
                                   : effort_.rounds > 0 ? (rough ? 0.1 : 0.01)
                                                        : 1;
      solve_restricted(trial, first_penalty, rough, i == 0 ? effort_.inner_iterations : 0);
      earlier = std::exchange(previous, &trial);
    }
    retry_.resize(0);
    check_outside(nus);
    ++effort_.rounds;
  }

  /// The LASSO's solution is piecewise linear in nu.
  static Vector<double> predicted(const Point& earlier, const Point& previous, double nu) {
    const double ratio = (nu - previous.nu) / (previous.nu - earlier.nu);
    if (earlier.x.size() != previous.x.size() || !(ratio > 0 && ratio < 2) || !1) return previous.x;
    return (previous.x.array() != 0).select(previous.x + ratio * (previous.x - earlier.x), 0);
  }

  /// Returns whether every known violator is now in it.
  bool grow_working_set(std::span<const double> nus) {
    const Vector<double>& x = retry_.size() > 0 ? retry_ : last_.x;
    const auto support = static_cast<double>((x.array() != 0).count());
    const auto present = static_cast<double>(x.size());
    const double size = std::max(
        {support + std::max(60.0, 0.5 * support), present * (effort_.rounds > 6 ? 1.2 : 1)});
    // The strong rule: a gradient moves about as fast as nu.
    const double margin = 0.1 * noted_nu_ + 2 * std::max(0.0, noted_nu_ - nus.back());
    auto choice = set_.choose(gram_.columns(), x, static_cast<Index>(size), margin);

    for (Vector<double>* point : {&last_.x, &before_last_.x, &retry_}) {
      if (point != &last_.x && point->size() == 0) continue;
      for (Index k = 0; k < point->size(); ++k) {
        if (choice.columns[k] != gram_.columns()[k]) (*point)[k] = 0;
      }
      point->conservativeResizeLike(Vector<double>::Zero(std::ssize(choice.columns)));
    }
    gram_.set_columns(std::move(choice.columns), model_.columns.norms);
    return choice.complete;
  }

  void solve_restricted(Trial& trial, double first_penalty, bool rough, long spent) {
    trial.run = {.status = Status::converged};
    trial.allowance = model_.allowance(0);
    trial.squared_residual = model_.b_norm * model_.b_norm;
    if (trial.x.size() == 0) return;
    restricted_.set_nu(trial.nu);
    trial.run = restricted_.solve(trial.x, first_penalty, rough, budget_.remaining(spent));

    // What is judged is what the user gets.
    trial.x = restricted_.x().template cast<Scalar>().template cast<double>();
    gradient_ = restricted_.gradient();
    if constexpr (!std::same_as<Scalar, double>) {
      gradient_ = restricted_.slopes();
      gram_.add_product(trial.x, gradient_);
    }
    trial.allowance = model_.allowance(trial.x.cwiseAbs().dot(restricted_.norms()));
    for (Index k = 0; k < trial.x.size(); ++k) {
      const Term term = restricted_.terms()[k];
      if (trial.x[k] == 0 && term.pull(gradient_[k]) <= 0) continue;
      trial.optimality.add(term, trial.x[k], gradient_[k],
                           trial.allowance(term.l1, restricted_.norms()[k]));
    }
    trial.squared_residual += trial.x.dot(gradient_ + restricted_.slopes());
  }

  void check_outside(std::span<const double> nus) {
    // The Gram matrix gives |Ax - b|^2 too, unless that is a small difference of large numbers.
    const double least = 1e-4 * model_.b_norm * model_.b_norm;
    if (is_whole() && trials_.size() == 1 && trials_[0].squared_residual >= least) return;
    residuals_ = (-model_.b).replicate(1, std::ssize(trials_));
    for (Index i = 0; i < residuals_.cols(); ++i) {
      model_.design.add_columns(gram_.columns(), trials_[i].x, residuals_.col(i));
      trials_[i].squared_residual = residuals_.col(i).squaredNorm();
    }
    if (is_whole()) return;
    noted_nu_ = nus.back();
    model_.design.pass(residuals_,
                       [&](Index first, const Eigen::Ref<const Matrix<double>>& gradients) {
                         set_.note(first, gradients, nus, [&](Index j) {
                           for (Index i = 0; i < gradients.cols(); ++i)
                             add_outside(trials_[i], j, gradients(j - first, i));
                         });
                       });
  }

  void add_outside(Trial& trial, Index j, double gradient) const {
    const Term term = model_.term(j, trial.nu);
    const double allowed = trial.allowance(term.l1, model_.columns.norms[j]);
    trial.optimality.add(term, 0, gradient, allowed);
    trial.violators += term.pull(gradient) > allowed;
  }

  bool wants_stop(double fraction) const {
    const auto& callback = model_.options.callback;
    const Trial& trial = trials_.front();
    return callback && callback({trial.nu, effort_.inner_iterations + trial.run.inner_iterations,
                                 trial.optimality.distance(), fraction}) == Action::stop;
  }

  /// Nothing means that the trial's nu needs another round.
  std::optional<Status> verdict(const Trial& trial, bool is_first, bool stop) {
    effort_.outer_iterations += trial.run.outer_iterations;
    effort_.inner_iterations += trial.run.inner_iterations;
    if (!std::isfinite(trial.squared_residual)) return Status::numerical_failure;
    if (stop && is_first) return Status::stopped;
    if (trial.optimality.excess() <= 1 && budget_.exhausted(0) != Status::time_limit)
      return Status::converged;
    if (const auto status = budget_.exhausted(effort_.inner_iterations)) return status;
    if (trial.violators == 0 || trial.run.status != Status::converged) ++effort_.idle_rounds;
    return effort_.idle_rounds > 4 ? std::optional(Status::stalled) : std::nullopt;
  }

  LassoSummary summary(const Trial& trial, Status status) const {
    double intercept = model_.b_mean;
    for (Index k = 0; k < trial.x.size(); ++k) {
      intercept -= trial.x[k] * model_.design.mean(gram_.columns()[k]);
    }
    return {status,
            trial.nu,
            intercept,
            trial.optimality.objective(trial.squared_residual),
            trial.optimality.distance(),
            trial.optimality.gap(trial.squared_residual),
            effort_.outer_iterations,
            effort_.inner_iterations,
            budget_.seconds() - effort_.started};
  }

  Model<D>& model_;
  const Budget& budget_;
  WorkingGram<D> gram_;
  RestrictedProblem<D> restricted_;
  WorkingSet<D> set_;
  double noted_nu_ = 0;  // The last nu at which the working set saw gradients.
  Point last_, before_last_;
  Vector<double> retry_;  // Where the last round left the first nu that is still open.
  Effort effort_;
  std::vector<Trial> trials_;
  Vector<double> gradient_;
  Matrix<double> residuals_;
};

}  // namespace defbal::detail
