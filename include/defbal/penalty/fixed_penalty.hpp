#pragma once

#include "defbal/core/detail/checks.hpp"
#include "defbal/core/progress.hpp"

namespace defbal {

/// The same penalty throughout, as in the paper's experiments.
///
///     Solver solver{problem, AdaptiveRelaxation{}, FistaCd{}, FixedPenalty{4}};
struct FixedPenalty {
  double c = 1;

  void validate() const { detail::require_positive("the penalty c", c); }
  double operator()(const Progress& /*progress*/) const { return c; }
};

}  // namespace defbal
