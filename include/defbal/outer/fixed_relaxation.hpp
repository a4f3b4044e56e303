#pragma once

#include <optional>

#include "defbal/core/anchor_reset.hpp"
#include "defbal/penalty/automatic_penalty.hpp"

namespace defbal {

/// The same relaxation factor rho for every multiplier update, with the relative-error test
///
///     2 rho A + rho^2 S <= (2 rho - rho^2 - epsilon) U.
///
///     Solver solver{problem, FixedRelaxation{.rho = 1.2}, FistaCd{}};
struct FixedRelaxation {
  double rho = 1;        ///< Within 1 +- sqrt(1 - epsilon).
  double epsilon = 0.1;  ///< In (0, 1); a larger one asks for more accurate subproblems.
  AnchorReset reset{};

  using DefaultPenalty = AutomaticPenalty;
  static constexpr const char* name = "alm";

  void validate() const {
    detail::require(epsilon > 0 && epsilon < 1, "epsilon", "in (0, 1)", epsilon);
    detail::require(slack() >= 0, "rho", "within 1 +- sqrt(1 - epsilon)", rho);
  }

  std::optional<double> relaxation(const InnerError& error, long /*step*/) const {
    const auto [U, S, A] = error;
    if (2 * rho * A + rho * rho * S <= slack() * U) return rho;
    return std::nullopt;
  }

 private:
  double slack() const { return 2 * rho - rho * rho - epsilon; }
};

}  // namespace defbal
