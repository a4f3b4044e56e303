#pragma once

#include <utility>

#include "defbal/core/solver.hpp"
#include "defbal/inner/detail/active_set/process.hpp"

namespace defbal {

/// The dual active-set method of Goldfarb and Idnani, for a quadratic f and a g of hard or soft
/// bounds. A step adds one row to the equations of
///
///     [ P  M_W' ] [x  ]   [ -q  ]
///     [ M_W  0  ] [p_W] = [ b_W ]
///
/// or drops one, and updates dense factors in about n^2 operations. They last from one solve to the
/// next, so it suits small problems that change a little each time: see docs/control.md.
///
/// It holds its rows exactly, so neither the outer policy nor the penalty has any effect.
///
///     Solver solver{problem, AdaptiveRelaxation{}, DualActiveSet{}};
struct DualActiveSet : detail::OwnSolver {
  static constexpr const char* name = detail::active_set_name;
};

/// It has the members of any Solver, and needs none of the machinery of a subproblem.
template <detail::AnyProblem P, OuterPolicy Outer, PenaltyRule Penalty>
class Solver<P, Outer, DualActiveSet, Penalty>
    : public detail::SolvesByResolving<Solver<P, Outer, DualActiveSet, Penalty>,
                                       typename P::Scalar> {
  static_assert(detail::BoundedQp<P>,
                "defbal: DualActiveSet needs a quadratic f, a g of bounds such as Box, NonNegative "
                "or SoftBox, and the entries of M and of the Hessian");

 public:
  using Scalar = typename P::Scalar;

  Solver(P problem, Outer outer, DualActiveSet /*inner*/, Penalty penalty = {})
      : problem_(std::move(problem)) {
    detail::validate(outer);
    detail::validate(penalty);
  }

  detail::FunctionF<P>& f() { return problem_.f; }
  detail::FunctionG<P>& g() { return problem_.g; }

  template <class Map>
    requires std::same_as<detail::MapOf<Map>, detail::MapM<P>>
  void set_map(Map&& map) {
    detail::replace_map(problem_.map, std::forward<Map>(map));
    runner_.note_new_map();
  }

  Status resolve(Result<Scalar>& result, const Options<Scalar>& options = {}) {
    const detail::Budget budget({options.max_iterations, options.time_limit});
    problem_.validate();
    detail::SolveLimits::for_memory(budget.deadline(), options.memory_limit)
        .admit("the work space of DualActiveSet", {.bytes = runner_.bytes(problem_)});
    runner_.solve(problem_, options, budget, result);
    detail::set_term_starts(result, g());
    result.seconds = budget.seconds();
    return result.status;
  }

 private:
  P problem_;
  detail::ActiveSetRunner<P> runner_;
};

}  // namespace defbal
