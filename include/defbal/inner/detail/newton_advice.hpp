#pragma once

#include <optional>

#include "defbal/core/policies.hpp"

namespace defbal::detail {

/// An almost exact subproblem leaves nothing to over-relax, and its point is the best anchor.
inline constexpr InnerTraits newton_traits{
    .max_rho = 1, .reset_after = 0, .patience = 10, .endurance = 5000};

/// Exact subproblems converge the faster the further c goes. A long one gets a review too, in case
/// rounding is what keeps it from ending, and a very long one is made easier.
inline std::optional<double> newton_advice(const Progress& at, double factor) {
  constexpr long long_subproblem = 3;
  constexpr long very_long_subproblem = 30;
  if (at.rho) return at.penalty * factor;
  if (at.subproblem_steps % very_long_subproblem == 0) return at.penalty / (factor * factor);
  return at.subproblem_steps % long_subproblem == 0 ? std::optional(at.penalty) : std::nullopt;
}

}  // namespace defbal::detail
