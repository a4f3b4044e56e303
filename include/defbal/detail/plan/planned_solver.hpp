#pragma once

#include <memory>
#include <optional>
#include <utility>

#include "defbal/core/solver.hpp"
#include "defbal/detail/plan/erasure.hpp"
#include "defbal/detail/plan/planner.hpp"
#include "defbal/detail/plan/plans.hpp"
#include "defbal/inner/dual_active_set.hpp"

namespace defbal {
namespace detail {

/// Without bounds, or without anything that couples the unknowns, the plans do better.
template <class P, class Scalar = typename P::Scalar>
concept SuitsActiveSet =
    BoundedQp<P> && !HasGradient<FunctionG<P>, Scalar> &&
    !(DiagonalOperand<MapM<P>> && hessian_offers<Scalar, FunctionF<P>>().diagonal);

}  // namespace detail

/// What `make_solver` returns. It has the members of any Solver, and leaves the method to a plan.
/// A small QP first goes to the dual active-set method, which ends sooner than a plan is
/// made.
template <detail::AnyProblem P>
class Solver<P, AdaptiveRelaxation, detail::Planned, AutomaticPenalty>
    : public detail::SolvesByResolving<
          Solver<P, AdaptiveRelaxation, detail::Planned, AutomaticPenalty>, typename P::Scalar> {
 public:
  using Scalar = typename P::Scalar;

  explicit Solver(P problem) : problem_(std::make_unique<P>(std::move(problem))) {}

  /// A copy makes its own plans, since they refer to the problem.
  Solver(const Solver& other)
    requires std::copy_constructible<P>
      : problem_(std::make_unique<P>(*other.problem_)), finisher_(other.finisher_) {}
  Solver& operator=(const Solver& other)
    requires std::copy_constructible<P>
  {
    return *this = Solver(other);
  }
  Solver(Solver&&) noexcept = default;
  Solver& operator=(Solver&&) noexcept = default;
  ~Solver() = default;

  detail::FunctionF<P>& f() { return problem_->f; }
  detail::FunctionG<P>& g() { return problem_->g; }

  template <class Map>
    requires std::same_as<detail::MapOf<Map>, detail::MapM<P>>
  void set_map(Map&& map) {
    detail::replace_map(problem_->map, std::forward<Map>(map));
    has_new_map_ = true;
    active_set_.note_new_map();
  }

  Status resolve(Result<Scalar>& result, const Options<Scalar>& options = {}) {
    const detail::Budget budget({options.max_iterations, options.time_limit});
    problem_->validate();
    if (!takes_active_set(options, budget)) {
      run_planner(options, detail::copy_start(result, start_), budget, false, result);
    } else if constexpr (detail::SuitsActiveSet<P>) {
      active_set_.solve(*problem_, options, budget, result);
      if (result.status == Status::stalled || result.status == Status::numerical_failure) {
        if (!budget.exhausted(result.inner_iterations))
          run_planner(options, {}, budget, true, result);
      }
    }
    detail::set_term_starts(result, g());
    result.seconds = budget.seconds();
    return result.status;
  }

 private:
  using Erasure = detail::Erasure<P>;

  bool takes_active_set([[maybe_unused]] const Options<Scalar>& options,
                        [[maybe_unused]] const detail::Budget& budget) {
    if constexpr (detail::SuitsActiveSet<P>) {
      P& problem = *problem_;
      const Index n = problem.map.cols();
      if (!entries_)
        entries_ = detail::work_of(problem.map).entries +
                   detail::function_work<Scalar>(problem.f, n).hessian_entries;
      return detail::favours_active_set(problem.map.rows(), n, active_set_.depth(problem),
                                        *entries_, detail::IdentityMap<detail::MapM<P>>) &&
             detail::SolveLimits::for_memory(budget.deadline(), options.memory_limit)
                 .has_room_for(active_set_.bytes(problem));
    }
    return false;
  }

  void run_planner(const Options<Scalar>& options, const WarmStart<Scalar>& start,
                   const detail::Budget& budget, bool has_failed, Result<Scalar>& result) {
    renew_planner();
    planner_->solve(options, start, budget, has_failed, result);
    finisher_ = planner_->finisher();
  }

  void renew_planner() {
    const typename Erasure::Layout layout = Erasure::layout(*problem_);
    if (!planner_ || layout != layout_ || !planner_->renew(has_new_map_)) {
      planner_.reset();
      planner_ = std::make_unique<detail::Planner<Scalar>>(
          Erasure::terms_of(*problem_), detail::plan_maker<Scalar, Erasure::variants>, finisher_);
    }
    layout_ = layout;
    has_new_map_ = false;
  }

  std::unique_ptr<P> problem_;
  std::unique_ptr<detail::Planner<Scalar>> planner_;
  detail::ActiveSetRunner<P> active_set_;
  std::optional<double> entries_;  // Those of M and of the Hessian, at the first solve.
  WarmStart<Scalar> start_;
  typename Erasure::Layout layout_{};
  detail::Method finisher_ = detail::Method::none;
  bool has_new_map_ = false;
};

}  // namespace defbal
