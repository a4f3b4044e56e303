#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "defbal/models/detail/full_check.hpp"
#include "defbal/models/detail/restricted_solver.hpp"
#include "defbal/models/detail/row_check.hpp"
#include "defbal/models/lasso_fit.hpp"

namespace defbal::detail {

/// The fit of the unpenalised coefficients alone. max_nu is measured at it and every solve starts
/// from it, so the two agree even where the columns determine it badly or not at all.
struct UnpenalisedFit : Trial {
  std::vector<Index> columns;

  template <AnyModel M>
  UnpenalisedFit(M& model, const Budget& budget) {
    for (Index j = 0; j < model.options.penalty_weights.size(); ++j) {
      if (model.weight(j) == 0 && model.columns.norms[j] > 0) columns.push_back(j);
    }
    if (columns.empty()) return;
    WorkingGram<typename M::Coefficient> gram(model);
    gram.set_columns(columns);
    x.setZero(std::ssize(columns));
    const Allowance asked = std::exchange(model.accuracy, {1e-10, {}});  // Down to rounding.
    // Sweeps would leave a small gradient, but not a small error, where the columns are collinear.
    typename M::SetSolver(model, gram)
        .solve(*this, Guess::good, Aim::full_by_newton, 1, budget.remaining(0));
    model.accuracy = asked;
  }
};

/// Fits a model for a sequence of nu. Each round solves a few of them on a working set of columns,
/// checks them all in one pass over A, and keeps those that are optimal for the full problem.
template <AnyModel M>
class PathSolver {
 public:
  PathSolver(M& model, std::span<const double> nus, const Budget& budget)
      : model_(model), nus_(nus), budget_(budget) {
    effort_ = {0, start_.run.outer_iterations, start_.run.inner_iterations};
    if (!M::has_loss && whole_columns_pay(*model.design, nus.size())) gram_.keep_whole_columns();
    gram_.set_columns(start_.columns);
  }

  /// Calls emit(summary, columns, their coefficients) for each nu in turn. A time limit or a stop
  /// ends the sequence with the fit that it cut short. With `may_saturate`, so does a fit that is
  /// all but perfect if no larger nu follows; whether one did is returned.
  template <std::invocable<const LassoSummary&, Columns, const Vector<double>&> Emit>
  bool solve(Emit emit, bool may_saturate = false) {
    for (std::size_t done = 0, batch = longest_batch(); done < nus_.size();) {
      run_round(nus_.subspan(done), batch);
      const bool late = budget_.exhausted(0) == Status::time_limit && done + 1 < nus_.size();
      const bool stop = wants_stop(static_cast<double>(done) / static_cast<double>(nus_.size()));

      std::size_t kept = 0;
      for (Trial& trial : trials_) {
        std::optional<Status> status = verdict(trial);
        if (trial.measured && (stop || late)) status = stop ? Status::stopped : Status::time_limit;
        if (!status) break;
        emit(summary(trial, *status), gram_.columns(), trial.x);
        if (*status == Status::time_limit || *status == Status::stopped) return false;
        if (may_saturate && saturates(trial, nus_.subspan(done + kept + 1))) return true;
        before_last_ = std::exchange(last_, {trial.nu, trial.x});
        effort_ = {.started = budget_.seconds()};
        ++kept;
      }
      done += kept;
      if (kept < trials_.size()) retry_ = std::move(trials_[kept].x);
      if (kept == 0 && is_flooded()) approach(nus_[done]);
      batch = std::clamp<std::size_t>(2 * kept, 1, longest_batch());
    }
    return false;
  }

 private:
  using Scalar = typename M::Coefficient;

  /// What has been spent on the first nu that is still open.
  struct Effort {
    double started = 0;
    long outer_iterations = 0, inner_iterations = 0;
    int rounds = 0, idle_rounds = 0, tightenings = 0;
    bool approached = false;
  };

  bool saturates(const Trial& trial, std::span<const double> rest) const {
    return std::sqrt(trial.squared_residual) < 1e-3 * model_.b_norm && !rest.empty() &&
           *std::max_element(rest.begin(), rest.end()) <= trial.nu;
  }

  bool has_groups() const { return !model_.groups.empty(); }

  /// Without a ridge term, a solution needs no more columns, or groups, than there are rows.
  bool is_flooded() const {
    const auto support = static_cast<double>((retry_.array() != 0).count());
    return !effort_.approached &&
           support > 2 * model_.groups.mean_size() * static_cast<double>(model_.design->rows);
  }

  /// Where nu is slight beside the gradient, every column lowers the loss and none is driven out.
  /// So this starts again from the last solution, and comes down to nu by factors of 10.
  void approach(double nu) {
    effort_.approached = true;
    double level = last_.nu;
    for (Index k = 0; last_.nu == 0 && k < retry_.size(); ++k) {
      const Index j = gram_.columns()[k];
      const double weight = model_.term(j, 1).l1;
      if (weight > 0) level = (std::max)(level, std::abs(model_.columns.slopes[j]) / weight);
    }
    if (model_.options.l1_ratio == 0 || nu < 1e-16 * level || nu > 1e-3 * level) return;
    retry_ = last_.x;
    for (level /= 10; level > 3 * nu && !budget_.exhausted(effort_.inner_iterations);) {
      run_round({&level, 1}, 1);
      count_effort(trials_[0]);
      retry_ = std::move(trials_[0].x);
      if (violators_ > 0 && effort_.rounds < 8) continue;
      level /= 10;
      effort_.rounds = 1;
    }
  }

  /// A batch saves passes, and loses the solves that come after one that fails the check.
  std::size_t longest_batch() const {
    const bool cheap_pass = 10 * std::ssize(gram_.columns()) > model_.design->cols;
    return gram_.has_whole_columns() || (cheap_pass && (M::has_loss || !gram_.is_formed()))
               ? 1
               : widest_pass;
  }

  void run_round(std::span<const double> open, std::size_t batch) {
    const auto nus = open.first((std::min)(batch, open.size()));
    const bool complete = grow_working_set(nus.back());
    // While violators may be left out, an accurate solve would be wasted.
    const bool unsettled = violators_ > 0 || effort_.rounds == 0;
    Aim aim = !complete ? Aim::rough : unsettled ? Aim::may_pause : Aim::full;
    if (nus.size() > 1 || gram_.has_whole_columns() || effort_.rounds >= 30) aim = Aim::full;

    trials_.assign(nus.size(), {});
    const PathPoint *previous = &last_, *earlier = &before_last_;
    for (std::size_t i = 0; i < nus.size(); ++i) {
      Trial& trial = trials_[i];
      trial.nu = nus[i];
      trial.x = i == 0 && retry_.size() > 0
                    ? retry_
                    : predicted(*earlier, *previous, trial.nu, has_groups());
      Guess guess = effort_.rounds == 0 ? Guess::cold : complete ? Guess::good : Guess::rough;
      if (0.8 * previous->nu <= trial.nu && trial.nu < previous->nu) guess = Guess::from_path;
      restricted_.solve(trial, guess, aim, static_cast<double>(open.size() - i),
                        budget_.remaining(i == 0 ? effort_.inner_iterations : 0));
      earlier = std::exchange(previous, &trial);
    }
    retry_.resize(0);
    ++effort_.rounds;
    const long steps = effort_.inner_iterations + trials_[0].run.inner_iterations;
    const bool exact = aim != Aim::rough || model_.options.callback || budget_.exhausted(steps);
    check_fully(model_, gram_, set_, groups_, nus, trials_, exact);
  }

  /// How many columns the set may have beside the support of x.
  Index room(const Vector<double>& x) const {
    const Design& A = *model_.design;
    const auto support = static_cast<double>((x.array() != 0).count());
    const auto present = static_cast<double>(x.size());
    // The Gram matrix of 5 sqrt(n) columns costs about as much as a pass. On wide data far fewer
    // pay, since there the solves are what costs, unless the columns are short and sparse.
    double least = std::clamp((A.rows > 10 * A.cols ? 5 : 0.7) * std::sqrt(A.cols), 40.0, 200.0);
    if (A.sparse && A.entries < 50 * static_cast<double>(A.cols)) least = 400;
    least = (std::max)(least, 4 * model_.groups.mean_size());
    // A set that the support has filled is far too small.
    const double wanted = (std::max)(least, (support > 0.9 * present ? 1.5 : 0.3) * support);
    // Growth in late rounds makes sure that they end.
    return static_cast<Index>(
        (std::max)(wanted, present * (effort_.rounds > 8 ? 1.2 : 1) - support));
  }

  /// Whole columns are dear, so they join only when some must. Those that come along are chosen at
  /// the end of the path, where the neighbours of members no longer look promising.
  void add_whole_columns(std::vector<Index>& columns, const Vector<double>& x) {
    const Index batch = whole_column_batch(*model_.design, x.size());
    if (has_groups()) {
      groups_.choose(columns, Vector<double>::Ones(x.size()), batch, -infinity<double>);
      return;
    }
    set_.admit(columns, (std::min)(violators_, batch));
    if (violators_ >= batch) return;
    if (Trial scout{{nus_.back(), x}}; scout.nu < trials_[0].nu) {
      restricted_.solve(scout, Guess::cold, Aim::full, 1, budget_.remaining(0));
      check_fully(model_, gram_, set_, groups_, nus_.last(1), {&scout, 1}, false);
    }
    set_.admit(columns, batch - violators_);
  }

  /// Returns whether every known violator is now in it.
  bool grow_working_set(double least_nu) {
    const bool whole = gram_.has_whole_columns();
    if (whole && violators_ == 0) return true;
    const Vector<double>& x = retry_.size() > 0 ? retry_ : last_.x;
    std::vector<Index> columns = gram_.columns();
    if (whole) add_whole_columns(columns, x);
    const bool complete = whole || (has_groups() ? groups_.choose(columns, x, room(x), least_nu)
                                                 : set_.choose(columns, x, room(x), least_nu));
    for (Vector<double>* point : {&last_.x, &before_last_.x, &retry_}) {
      if (point != &last_.x && point->size() == 0) continue;
      for (Index k = 0; k < point->size(); ++k) {
        if (columns[k] != gram_.columns()[k]) (*point)[k] = 0;
      }
      point->conservativeResizeLike(Vector<double>::Zero(std::ssize(columns)));
    }
    gram_.set_columns(std::move(columns));
    return complete;
  }

  bool wants_stop(double fraction) const {
    const auto& callback = model_.options.callback;
    const Trial& trial = trials_.front();
    return callback && callback({trial.nu, effort_.inner_iterations + trial.run.inner_iterations,
                                 trial.optimality.distance(), fraction}) == Decision::stop;
  }

  void count_effort(const Trial& trial) {
    violators_ = trial.violators;
    effort_.outer_iterations += trial.run.outer_iterations;
    effort_.inner_iterations += trial.run.inner_iterations;
  }

  /// Nothing means that the trial's nu needs another round.
  std::optional<Status> verdict(Trial& trial) {
    count_effort(trial);
    if (!std::isfinite(trial.squared_residual)) return Status::numerical_failure;
    if (!trial.measured) return std::nullopt;
    const bool unbounded = start_.unbounded || trial.unbounded;
    if (trial.optimality.excess() <= 1) {
      if (unbounded) return Status::unbounded;
      const auto finding = row_check_(model_, trial, gram_.columns());
      if (finding == RowCheck<Scalar>::Finding::passed) return Status::converged;
      if (finding == RowCheck<Scalar>::Finding::tightened && ++effort_.tightenings <= 8)
        effort_.idle_rounds = 0;
      violators_ = trial.violators;
    }
    if (const auto status = budget_.exhausted(effort_.inner_iterations)) return status;
    if (trial.violators == 0 && trial.finished) {
      ++effort_.idle_rounds;
      gram_.use_own_centring();
    }
    if (effort_.idle_rounds <= 4) return std::nullopt;
    return unbounded ? Status::unbounded : Status::stalled;
  }

  LassoSummary summary(const Trial& trial, Status status) const {
    return {.status = status,
            .nu = trial.nu,
            .intercept = trial.intercept,
            .objective = model_.loss(trial) + trial.optimality.penalty(),
            .optimality_distance = trial.optimality.distance(),
            .duality_gap = trial.optimality.gap(model_.loss_gap(trial)),
            .outer_iterations = effort_.outer_iterations,
            .inner_iterations = effort_.inner_iterations,
            .seconds = budget_.seconds() - effort_.started};
  }

  M& model_;
  std::span<const double> nus_;
  const Budget& budget_;
  const UnpenalisedFit start_{model_, budget_};
  WorkingGram<Scalar> gram_{model_};
  typename M::SetSolver restricted_{model_, gram_};
  WorkingSet<Scalar> set_{model_, nus_[0], start_.columns};
  WorkingGroups<Scalar> groups_{model_, nus_[0], start_.columns};
  RowCheck<Scalar> row_check_{model_};
  PathPoint last_{0, start_.x}, before_last_;
  Vector<double> retry_;  // Where the last round left the first nu that is still open.
  Index violators_ = 0;   // Outside the set, at the last trial that was judged.
  Effort effort_;
  std::vector<Trial> trials_;
};

}  // namespace defbal::detail
