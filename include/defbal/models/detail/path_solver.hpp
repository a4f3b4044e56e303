#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "defbal/models/detail/full_check.hpp"
#include "defbal/models/detail/restricted_problem.hpp"
#include "defbal/models/lasso_fit.hpp"

namespace defbal::detail {

/// The fit of the unpenalised coefficients alone. max_nu is measured at it and every solve starts
/// from it, so the two agree even where the columns determine it badly or not at all.
struct UnpenalisedFit : Trial {
  std::vector<Index> columns;

  template <Design D>
  UnpenalisedFit(Model<D>& model, const Budget& budget) {
    for (Index j = 0; j < model.options.penalty_weights.size(); ++j) {
      if (model.weight(j) == 0 && model.columns.norms[j] > 0) columns.push_back(j);
    }
    if (columns.empty()) return;
    WorkingGram<D> gram(model.design);
    gram.set_columns(columns, model.columns.norms);
    x.setZero(std::ssize(columns));
    const Allowance asked = std::exchange(model.accuracy, {1e-10, {}});  // Down to rounding.
    RestrictedProblem<D>(model, gram).solve(*this, Guess::good, false, budget.remaining(0));
    model.accuracy = asked;
  }
};

/// Fits a model for a sequence of nu. Each round solves a few of them on a working set of columns,
/// checks them all in one pass over A, and keeps those that are optimal for the full problem.
template <Design D>
class PathSolver {
 public:
  PathSolver(Model<D>& model, const Budget& budget) : model_(model), budget_(budget) {
    const UnpenalisedFit start(model, budget);
    effort_ = {0, start.run.outer_iterations, start.run.inner_iterations};
    if (model.whole_gram.size() > 0) {
      gram_.adopt(std::move(model.whole_gram));
      last_.x.setZero(model.design.cols());
      last_.x(start.columns) = start.x;
    } else if (!start.columns.empty()) {
      gram_.set_columns(start.columns, model.columns.norms);
      last_.x = start.x;
    }
  }

  /// Calls emit(summary, columns, their coefficients) for each nu in turn. A time limit or a stop
  /// ends the sequence with the fit that it cut short.
  template <std::invocable<const LassoSummary&, Columns, const Vector<double>&> Emit>
  void solve(std::span<const double> nus, Emit emit) {
    set_.note_start(nus[0]);
    // With short columns, a vector over all of them is a good share of the memory of A.
    if (!gram_.is_cached()) model_.columns.slopes.resize(0);
    for (std::size_t done = 0, batch = 1; done < nus.size();) {
      run_round(nus.subspan(done, (std::min)(batch, nus.size() - done)));
      const bool late = budget_.exhausted(0) == Status::time_limit && done + 1 < nus.size();
      const bool stop = wants_stop(static_cast<double>(done) / static_cast<double>(nus.size()));

      std::size_t kept = 0;
      for (Trial& trial : trials_) {
        std::optional<Status> status = verdict(trial);
        if (trial.measured && (stop || late)) status = stop ? Status::stopped : Status::time_limit;
        if (!status) break;
        emit(summary(trial, *status), gram_.columns(), trial.x);
        if (*status == Status::time_limit || *status == Status::stopped) return;
        before_last_ = std::exchange(last_, {trial.nu, trial.x});
        effort_ = {.started = budget_.seconds()};
        ++kept;
      }
      done += kept;
      if (kept < trials_.size()) retry_ = std::move(trials_[kept].x);
      batch = std::clamp<std::size_t>(kept == trials_.size() ? 2 * batch : 3 * batch / 4, 1,
                                      longest_batch());
    }
  }

 private:
  /// What has been spent on the first nu that is still open.
  struct Effort {
    double started = 0;
    long outer_iterations = 0;
    long inner_iterations = 0;
    int rounds = 0;
    int idle_rounds = 0;
  };

  bool is_whole() const { return std::ssize(gram_.columns()) == model_.design.cols(); }

  /// A batch saves passes, and loses the solves that come after one that fails the check.
  std::size_t longest_batch() const {
    const bool cheap_pass = 10 * std::ssize(gram_.columns()) > model_.design.cols();
    return is_whole() || (cheap_pass && !gram_.is_cached()) ? 1 : widest_pass;
  }

  void run_round(std::span<const double> nus) {
    // While known violators are left out, an accurate solve would be wasted.
    const bool complete = is_whole() || grow_working_set(nus.back());
    const bool rough = !complete && nus.size() == 1 && effort_.rounds < 30;

    trials_.assign(nus.size(), {});
    const PathPoint* previous = &last_;
    const PathPoint* earlier = &before_last_;
    for (std::size_t i = 0; i < nus.size(); ++i) {
      Trial& trial = trials_[i];
      trial.nu = nus[i];
      trial.x = i == 0 && retry_.size() > 0 ? retry_ : predicted(*earlier, *previous, trial.nu);
      Guess guess = effort_.rounds == 0 ? Guess::cold : rough ? Guess::rough : Guess::good;
      if (0.8 * previous->nu <= trial.nu && trial.nu < previous->nu) guess = Guess::from_path;
      restricted_.solve(trial, guess, rough,
                        budget_.remaining(i == 0 ? effort_.inner_iterations : 0));
      earlier = std::exchange(previous, &trial);
    }
    retry_.resize(0);
    ++effort_.rounds;

    const long steps = effort_.inner_iterations + trials_[0].run.inner_iterations;
    check_.run(gram_.columns(), nus, trials_,
               !rough || model_.options.callback || budget_.exhausted(steps));
  }

  Index working_set_size(const Vector<double>& x) const {
    const auto support = static_cast<double>((x.array() != 0).count());
    const auto present = static_cast<double>(x.size());
    // The Gram matrix of 5 sqrt(n) columns costs about as much as a pass. On wide data far fewer
    // pay, since there the Newton steps are what costs.
    const double tallness = model_.design.rows() > 10 * model_.design.cols() ? 5 : 0.7;
    const double least = std::clamp(tallness * std::sqrt(model_.design.cols()), 40.0, 200.0);
    const double room = gram_.is_cached()
                            ? (std::max)(least, 0.5 * support)
                            : std::clamp(support, 400.0, (std::max)(3000.0, support / 4));
    // Growth in late rounds makes sure that they end.
    return static_cast<Index>((std::max)(support + room, present * (effort_.rounds > 8 ? 1.2 : 1)));
  }

  /// Returns whether every known violator is now in it.
  bool grow_working_set(double least_nu) {
    const Vector<double>& x = retry_.size() > 0 ? retry_ : last_.x;
    auto choice = set_.choose(gram_.columns(), x, working_set_size(x), least_nu);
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

  bool wants_stop(double fraction) const {
    const auto& callback = model_.options.callback;
    const Trial& trial = trials_.front();
    return callback && callback({trial.nu, effort_.inner_iterations + trial.run.inner_iterations,
                                 trial.optimality.distance(), fraction}) == Decision::stop;
  }

  /// Nothing means that the trial's nu needs another round.
  std::optional<Status> verdict(const Trial& trial) {
    effort_.outer_iterations += trial.run.outer_iterations;
    effort_.inner_iterations += trial.run.inner_iterations;
    if (!std::isfinite(trial.squared_residual)) return Status::numerical_failure;
    if (!trial.measured) return std::nullopt;
    if (trial.optimality.excess() <= 1) return Status::converged;
    if (const auto status = budget_.exhausted(effort_.inner_iterations)) return status;
    if (trial.violators == 0) ++effort_.idle_rounds;
    return effort_.idle_rounds > 4 ? std::optional(Status::stalled) : std::nullopt;
  }

  LassoSummary summary(const Trial& trial, Status status) const {
    double intercept = model_.b_mean;
    for (Index k = 0; k < trial.x.size(); ++k) {
      intercept -= trial.x[k] * model_.design.mean(gram_.columns()[k]);
    }
    return {.status = status,
            .nu = trial.nu,
            .intercept = intercept,
            .objective = trial.optimality.objective(trial.squared_residual),
            .optimality_distance = trial.optimality.distance(),
            .duality_gap = trial.optimality.gap(trial.squared_residual),
            .outer_iterations = effort_.outer_iterations,
            .inner_iterations = effort_.inner_iterations,
            .seconds = budget_.seconds() - effort_.started};
  }

  Model<D>& model_;
  const Budget& budget_;
  WorkingGram<D> gram_{model_.design};
  RestrictedProblem<D> restricted_{model_, gram_};
  WorkingSet<D> set_{model_};
  FullCheck<D> check_{model_, set_};
  PathPoint last_, before_last_;
  Vector<double> retry_;  // Where the last round left the first nu that is still open.
  Effort effort_;
  std::vector<Trial> trials_;
};

}  // namespace defbal::detail
