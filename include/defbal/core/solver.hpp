#pragma once

#include <optional>
#include <utility>

#include "defbal/core/detail/splitting/form.hpp"
#include "defbal/core/detail/splitting/run.hpp"

namespace defbal {

/// The outer policy of a one-loop method: every step updates the multiplier.
struct EveryStep {
  static constexpr const char* name = "";
  AnchorReset reset{.after = 0, .guarded = false};

  std::optional<double> relaxation(const InnerError& /*error*/, long /*step*/) const { return 1; }
};

namespace detail {

template <class Method>
concept OneLoopMethod = std::same_as<typename Method::Outer, EveryStep>;

/// The base of an inner policy for which Solver is specialised.
struct OwnSolver {};

/// Stands for the inner policy of the solver that `make_solver` returns.
struct Planned : OwnSolver {};

/// A result that no solve has written yet gives a cold start.
template <std::floating_point Scalar>
const WarmStart<Scalar>& copy_start(const Result<Scalar>& earlier, WarmStart<Scalar>& start) {
  start.x = earlier.x;
  start.z = earlier.z;
  start.p = earlier.p;
  start.penalty = earlier.penalty == 0 ? std::nullopt : std::optional(earlier.penalty);
  return start;
}

/// Gives the two forms of `solve` to a solver whose `resolve` does the work.
template <class Derived, std::floating_point Scalar>
class SolvesByResolving {
 public:
  Result<Scalar> solve(const Options<Scalar>& options = {}, const WarmStart<Scalar>& start = {}) {
    if (start.penalty) require_positive("the warm start's penalty", *start.penalty);
    return solve_from(start, start.penalty.value_or(0), options);
  }

  template <std::same_as<Result<Scalar>> Earlier>
  Result<Scalar> solve(const Options<Scalar>& options, const Earlier& earlier) {
    return solve_from(earlier, earlier.penalty, options);
  }

 private:
  template <class Point>
  Result<Scalar> solve_from(const Point& start, double penalty, const Options<Scalar>& options) {
    Result<Scalar> result;
    result.x = start.x;
    result.z = start.z;
    result.p = start.p;
    result.penalty = penalty;
    static_cast<Derived&>(*this).resolve(result, options);
    return result;
  }
};

template <std::floating_point Scalar, class G>
void set_term_starts([[maybe_unused]] Result<Scalar>& result, [[maybe_unused]] const G& g) {
  if constexpr (requires { g.block_starts(); })
    result.term_starts.assign(g.block_starts().begin(), g.block_starts().end());
}

}  // namespace detail

/// A problem with a method. It keeps its work space and factorisations between solves, and its own
/// copy of the problem: use one solver per thread.
///
///     Solver solver{problem, AdaptiveRelaxation{}, FistaCd{}};
///     Solver admm{problem, Admm{}, FixedPenalty{2}};
///     auto result = solver.solve({.tolerance = 1e-8});
template <detail::AnyProblem P, OuterPolicy Outer, std::move_constructible Inner,
          PenaltyRule Penalty>
  requires std::derived_from<Inner, detail::OwnSolver> ||
           InnerPolicy<Inner, typename detail::FormOf<P, Inner>::Inner>
class Solver {
 public:
  using Scalar = typename P::Scalar;

  Solver(P problem, Outer outer, Inner inner, Penalty penalty = {})
      : outer_(validated(std::move(outer))),
        penalty_(validated(std::move(penalty))),
        sub_(Form::lifted(std::move(problem))),
        stepper_(validated(std::move(inner)).stepper(sub_)) {
    sub_.rho_is_fixed = requires { outer_.rho; };
  }

  Solver(P problem, Inner method, Penalty penalty = {})
    requires detail::OneLoopMethod<Inner>
      : Solver(std::move(problem), Outer{}, std::move(method), std::move(penalty)) {}

  /// The functions, to change b, a weight or a bound between solves.
  detail::FunctionF<P>& f() { return Form::f(sub_.problem); }
  detail::FunctionG<P>& g() { return Form::g(sub_.problem); }

  /// Replaces M by one of the same type and size. In the same pattern, it needs no new analysis.
  template <class Map>
    requires std::same_as<detail::MapOf<Map>, detail::MapM<P>>
  void set_map(Map&& map) {
    sub_.problem.set_map(Form::lifted_map(detail::as_map("M", std::forward<Map>(map))));
  }

  Result<Scalar> solve(const Options<Scalar>& options = {}, const WarmStart<Scalar>& start = {}) {
    Result<Scalar> result;
    solve_into(result, options, start);
    return result;
  }

  /// Starts from an earlier result.
  template <std::same_as<Result<Scalar>> Earlier>
  Result<Scalar> solve(const Options<Scalar>& options, const Earlier& earlier) {
    return solve(options, detail::copy_start(earlier, start_));
  }

  /// Starts from that result, which may be a new one, and overwrites it. Returns its status.
  Status resolve(Result<Scalar>& result, const Options<Scalar>& options = {}) {
    solve_into(result, options, detail::copy_start(result, start_));
    return result.status;
  }

 private:
  using Form = detail::FormOf<P, Inner>;
  using Sub = Subproblem<typename Form::Inner>;
  using Stepper = decltype(std::declval<const Inner&>().stepper(std::declval<Sub&>()));

  template <std::move_constructible Policy>
  static Policy validated(Policy policy) {
    detail::validate(policy);
    return policy;
  }

  void solve_into(Result<Scalar>& result, const Options<Scalar>& options,
                  const WarmStart<Scalar>& start) {
    const detail::Budget budget({options.max_iterations, options.time_limit});
    const detail::SolveLimits limits = detail::limits_of(options, budget);
    Form form(sub_.problem);
    Result<Scalar> found = detail::run(
        sub_, stepper_, outer_, penalty_,
        {form.lifted(options), form.lifted(start), limits, detail::AdaptivePenalty<Penalty>},
        budget.remaining(0));
    form.lower(found);
    detail::overwrite(result, found, detail::internals_of(sub_.problem).pool);
    detail::set_term_starts(result, g());
    result.method = detail::method_name<Outer, Inner>();
    result.seconds = budget.seconds();
  }

  Outer outer_;
  Penalty penalty_;
  Sub sub_;
  Stepper stepper_;
  WarmStart<Scalar> start_;
};

template <class P, OuterPolicy Outer, class Inner>
Solver(P, Outer, Inner) -> Solver<P, Outer, Inner, typename Outer::DefaultPenalty>;
template <class P, detail::OneLoopMethod Method,
          PenaltyRule Penalty = typename Method::DefaultPenalty>
Solver(P, Method, Penalty = {}) -> Solver<P, EveryStep, Method, Penalty>;

}  // namespace defbal
