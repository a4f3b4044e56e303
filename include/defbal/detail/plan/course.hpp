#pragma once

#include <cstring>
#include <optional>
#include <utility>
#include <vector>

#include "defbal/core/detail/splitting/run.hpp"
#include "defbal/detail/plan/patience.hpp"
#include "defbal/detail/plan/plan.hpp"
#include "defbal/detail/plan/stated_point.hpp"

namespace defbal::detail {

/// One solve as the user sees it, however many plans take part: one count of steps, one log, one
/// best point, and all in the terms in which the problem was stated.
template <std::floating_point Scalar>
class Course {
 public:
  /// Both must outlive it.
  Course(const Options<Scalar>& options, const Budget& budget)
      : options_(options), budget_(budget), limits_(limits_of(options, budget)), watched_(options) {
    watched_.log = false;
    watched_.callback = [this](const Iterate<Scalar>& at) { return after_step(at); };
    if (options.stopping_test) {
      watched_.stopping_test = [this](const Iterate<Scalar>& at) {
        return options_.stopping_test(as_stated(at));
      };
    }
  }
  Course(const Course&) = delete;
  Course& operator=(const Course&) = delete;
  ~Course() = default;

  double tolerance() const { return options_.tolerance; }

  /// Counts and logs the steps of a method that ran before any plan. Its result must last until
  /// `finish`.
  void follow(const Result<Scalar>& earlier) {
    totals_ = earlier;
    log_ = earlier.log;
    last_stepped_ = earlier.method.c_str();
  }

  /// How far one plan may go.
  struct Allowance {
    Patience patience{infinity<double>, 0};
    double factor = infinity<double>;  ///< The operations of one factorisation.
    double forming_bytes = 0;          ///< What the entries of its implicit maps would take.
  };

  /// Returns whether the solve has ended, and not only the patience with this plan. `point` is null
  /// if the wording is the user's own.
  bool run(Plan<Scalar>& plan, const Wording<Scalar>& wording, StatedPoint<Scalar>* point,
           const WarmStart<Scalar>& start, const Allowance& allowance) {
    running_ = {&plan, &wording, point, totals_, allowance.patience};
    if (point) point->begin_solve(options_);
    limits_.limit_operations(allowance.factor);
    limits_.for_method().admit("forming the matrices", {.bytes = allowance.forming_bytes});
    const WarmStart<Scalar> reworded =
        point ? point->reworded(wording, start) : WarmStart<Scalar>{};
    SolveSetting<Scalar> setting{watched_, point ? reworded : start, limits_, true};
    if (point) {
      setting.stated_accuracy = [this](const Iterate<Scalar>& at) {
        running_.point->take(*running_.wording, at);
        return running_.point->accuracy(running_.plan->complementarity(),
                                        running_.plan->natural_curvature());
      };
    }

    Result<Scalar> result = plan.run(setting, budget_.remaining(totals_.inner_iterations));
    if (point) point->restate(wording, result);
    totals_ = shifted(result);
    totals_.penalty_changes = running_.before.penalty_changes + result.penalty_changes;
    method_ = plan.name();
    keep(std::move(result));

    const bool may_go_on =
        running_.gave_up ? totals_.status == Status::stopped : totals_.status == Status::stalled;
    if (!may_go_on) return true;
    const std::optional<Status> limit = budget_.exhausted(totals_.inner_iterations);
    if (running_.gave_up || limit) totals_.status = limit.value_or(Status::stalled);
    return limit.has_value();
  }

  /// Whether the last plan could get no further, and did not merely take too long.
  bool has_stalled() const { return !running_.gave_up; }

  /// A warm start that passes as it is says nothing of the method.
  bool has_converged_by_steps() const {
    return totals_.status == Status::converged && totals_.inner_iterations > 0;
  }

  /// The best point so far, if any plan has run to an end.
  const std::optional<Result<Scalar>>& best() const { return best_; }

  void finish(Result<Scalar>& result) {
    static_cast<Summary&>(*best_) = totals_;
    best_->method = method_;
    best_->log = std::move(log_);
    overwrite(result, *best_, running_.plan->pool());
  }

 private:
  struct Running {
    Plan<Scalar>* plan = nullptr;
    const Wording<Scalar>* wording = nullptr;
    StatedPoint<Scalar>* point = nullptr;
    Summary before{};  ///< The counts of the plans that ran earlier.
    Patience patience{0, 0};
    bool gave_up = false;
  };

  template <class Counts>
  Counts shifted(Counts counts) const {
    counts.inner_iterations += running_.before.inner_iterations;
    counts.outer_iterations += running_.before.outer_iterations;
    return counts;
  }
  Summary shifted(const Result<Scalar>& result) const { return shifted<Summary>(result); }

  Iterate<Scalar> as_stated(const Iterate<Scalar>& at) const {
    Record record = shifted<Record>(at);
    const char* name = running_.plan->name();
    if (last_stepped_ && std::strcmp(last_stepped_, name) != 0) record.new_method = name;
    const Iterate<Scalar> counted{record, at.x, at.z, at.p, at.s};
    return running_.point ? running_.point->take(*running_.wording, counted) : counted;
  }

  Decision after_step(const Iterate<Scalar>& at) {
    // A refusal may end the plan at any time, and its steps still count.
    totals_.inner_iterations = running_.before.inner_iterations + at.inner_iterations;
    totals_.outer_iterations = running_.before.outer_iterations + at.outer_iterations;
    Decision decision = Decision::proceed;
    if (options_.log || options_.callback) {
      const Iterate<Scalar> stated = as_stated(at);
      if (options_.log) log_.push_back(stated);
      if (options_.callback) decision = options_.callback(stated);
    }
    last_stepped_ = running_.plan->name();
    if (decision == Decision::stop) return decision;
    running_.gave_up = running_.patience.is_exhausted(at.accuracy);
    return running_.gave_up ? Decision::stop : Decision::proceed;
  }

  void keep(Result<Scalar>&& result) {
    const bool is_verdict = result.status == Status::converged ||
                            result.status == Status::infeasible ||
                            result.status == Status::unbounded;
    if (!best_ || is_verdict || !(best_->accuracy < result.accuracy)) best_ = std::move(result);
  }

  const Options<Scalar>& options_;
  const Budget& budget_;
  SolveLimits limits_;
  Options<Scalar> watched_;  // What the plans are given.
  Running running_;
  Summary totals_;
  const char* method_ = "";
  const char* last_stepped_ = nullptr;
  std::optional<Result<Scalar>> best_;
  std::vector<Record> log_;
};

}  // namespace defbal::detail
