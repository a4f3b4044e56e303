#pragma once

#include <cmath>
#include <optional>

#include "defbal/core/anchor_reset.hpp"
#include "defbal/penalty/automatic_penalty.hpp"

namespace defbal {

/// Ends a subproblem as soon as some rho meets the relative-error test. With the discriminant
/// D = (U - A)^2 - epsilon U (U + S), that is when A < U and D >= 0, and then
///
///     rho = (U - A + gamma sqrt(D)) / (U + S).
///
///     Solver solver{problem, AdaptiveRelaxation{.gamma = 0.5}, FistaCd{}};
struct AdaptiveRelaxation {
  double epsilon = 0.1;  ///< In (0, 1); a larger one asks for more accurate subproblems.
  double gamma = 1;      ///< In [-1, 1]: from the least admissible rho to the greatest.
  /// The paper's J_1: for so many steps of a subproblem, wait until rho could be at least 1.
  long strict_steps = 2;
  AnchorReset reset{};

  using DefaultPenalty = AutomaticPenalty;
  static constexpr const char* name = "alm-ar";

  void validate() const {
    detail::require(epsilon > 0 && epsilon < 1, "epsilon", "in (0, 1)", epsilon);
    detail::require(gamma >= -1 && gamma <= 1, "gamma", "in [-1, 1]", gamma);
    detail::require_non_negative("strict_steps", static_cast<double>(strict_steps));
  }

  std::optional<double> relaxation(const InnerError& error, long step) const {
    if (error.A >= error.U) return std::nullopt;
    // In units of U, where the fourth powers in D can neither overflow nor underflow.
    const double S = error.S / error.U;
    const double A = error.A / error.U;
    const double discriminant = (1 - A) * (1 - A) - epsilon * (1 + S);
    if (discriminant < (step <= strict_steps ? (A + S) * (A + S) : 0)) return std::nullopt;
    return (1 - A + gamma * std::sqrt(discriminant)) / (1 + S);
  }
};

}  // namespace defbal
