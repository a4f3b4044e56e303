#pragma once

#include <memory>
#include <utility>

#include "defbal/core/solver.hpp"
#include "defbal/detail/plan/erasure.hpp"
#include "defbal/detail/plan/planner.hpp"
#include "defbal/detail/plan/plans.hpp"

namespace defbal {

/// What `make_solver` returns. It has the members of any Solver, and leaves the method to a plan.
template <detail::AnyProblem P>
class Solver<P, AdaptiveRelaxation, detail::Planned, AutomaticPenalty> {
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
    detail::replace_map(problem_->map, detail::as_map("M", std::forward<Map>(map)));
    has_new_map_ = true;
  }

  Result<Scalar> solve(const Options<Scalar>& options = {}, const WarmStart<Scalar>& start = {}) {
    const detail::Budget budget({options.max_iterations, options.time_limit});
    problem_->validate();
    renew_planner();
    Result<Scalar> result = planner_->solve(options, start, budget);
    finisher_ = planner_->finisher();
    detail::set_term_starts(result, g());
    result.seconds = budget.seconds();
    return result;
  }

  template <std::same_as<Result<Scalar>> Earlier>
  Result<Scalar> solve(const Options<Scalar>& options, const Earlier& earlier) {
    return solve(options, WarmStart<Scalar>{earlier.x, earlier.z, earlier.p, earlier.penalty});
  }

 private:
  using Erasure = detail::Erasure<P>;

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
  typename Erasure::Layout layout_{};
  detail::Method finisher_ = detail::Method::none;
  bool has_new_map_ = false;
};

}  // namespace defbal
