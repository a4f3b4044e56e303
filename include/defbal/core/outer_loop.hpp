#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "defbal/core/anchor_reset.hpp"
#include "defbal/core/limits.hpp"
#include "defbal/core/policies.hpp"

namespace defbal {

struct Summary {
  Status status = Status::iteration_limit;
  long outer_iterations = 0;  ///< Multiplier updates.
  long inner_iterations = 0;  ///< x-updates or Newton steps, in all.
  double penalty = 0;         ///< The last c.
  long penalty_changes = 0;   ///< How often c changed; each change costs a factorisation.
};

namespace detail {

template <OuterPolicy Outer>
AnchorReset anchor_reset_of(const Outer& outer) {
  if constexpr (requires { outer.reset; }) {
    return outer.reset;
  } else {
    return {};
  }
}

/// Any penalty rule as a function that gives c after every step, and before the first.
template <PenaltyRule Rule, SubproblemProcess Process>
auto penalty_chooser(Rule rule, Process& process) {
  if constexpr (AdaptivePenalty<Rule>) {
    return [controller = rule.controller(), &process](const Progress& at) mutable -> double {
      return controller.choose(at, process);
    };
  } else {
    return [rule = std::move(rule)](const Progress& at) mutable -> double {
      return at.rho || at.inner_iterations == 0 ? rule(at) : at.penalty;
    };
  }
}

}  // namespace detail

/// The paper's Algorithm 1, and the only outer loop of the library: the relaxed, inexact method of
/// multipliers over any subproblem process. In its symbols, p is the multiplier, w the anchor,
/// c the penalty and rho the relaxation factor.
///
///     auto summary = augmented_lagrangian(process, AdaptiveRelaxation{}, FixedPenalty{10});
template <SubproblemProcess Process, OuterPolicy Outer, PenaltyRule Penalty>
Summary augmented_lagrangian(Process& process, const Outer& outer, Penalty penalty,
                             const Limits& limits = {}) {
  constexpr InnerTraits traits = detail::traits_of<Process>();
  detail::validate(outer);
  const detail::Budget budget(limits);
  detail::ResetGuard guard(detail::anchor_reset_of(outer), traits.reset_after);
  auto choose_penalty = detail::penalty_chooser(std::move(penalty), process);

  Progress at;
  long penalty_changes = 0;
  const auto ending = [&](Status status) {
    return Summary{status, at.outer_iterations, at.inner_iterations, at.penalty, penalty_changes};
  };

  try {
    for (double c = choose_penalty(at);;) {
      detail::require_positive("the penalty c", c);
      if (at.inner_iterations > 0 && c != at.penalty) {
        ++penalty_changes;
        if (detail::AdaptivePenalty<Penalty>) guard.forget();
      }
      at.penalty = c;
      at.subproblem_steps = 0;
      process.begin(c);

      do {
        at.error = process.step();
        ++at.inner_iterations;
        ++at.subproblem_steps;
        if (!std::isfinite(at.error.U + at.error.S + at.error.A)) {
          return ending(Status::numerical_failure);
        }

        at.rho = outer.relaxation(at.error, at.subproblem_steps);
        if (at.rho) {
          // Whenever a factor above 1 meets the error criterion, so does 1.
          at.rho = (std::min)(*at.rho, traits.max_rho);
          process.update(*at.rho);
          if (guard.grants_reset(at)) process.reset_anchor();
          ++at.outer_iterations;
        }

        // Also within a subproblem: when p is optimal already, no step may ever be accepted.
        if (const std::optional<Status> status = process.check(at)) return ending(*status);
        if (const auto status = budget.exhausted(at.inner_iterations)) return ending(*status);
        c = choose_penalty(at);
      } while (!at.rho && c == at.penalty);
    }
  } catch (const detail::DeadlinePassed&) {
    return ending(Status::time_limit);
  }
}

}  // namespace defbal
