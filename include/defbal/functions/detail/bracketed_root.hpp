#pragma once

#include <cmath>
#include <concepts>
#include <utility>

#include "defbal/core/types.hpp"

namespace defbal::detail {

/// Finds where a function turns from negative to positive between two points, to within the
/// rounding of numbers of size 1. `evaluate` returns its value and its slope, and is last called at
/// the result. Where Newton's method leaves the bracket or is slow, that is halved on a scale that
/// is logarithmic far from 0.
template <std::floating_point Real, std::invocable<Real> Evaluate>
Real bracketed_root(Real low, Real high, Real x, Evaluate evaluate) {
  constexpr int most_steps = 200;
  Real last_move = infinity<Real>;
  Real earlier_move = last_move;
  for (int k = 0;; ++k) {
    const auto [value, slope] = evaluate(x);
    (value < 0 ? low : high) = x;
    const Real rounding = epsilon<Real> * (1 + std::abs(x));
    Real next = x - value / slope;
    const Real move = std::abs(next - x);
    if (move <= rounding || !(high - low > rounding) || k == most_steps) return x;
    if (!(low <= next && next <= high && move < earlier_move / 2)) {
      const bool is_wide = high - low > 1 + std::abs(x);
      next = is_wide ? std::sinh((std::asinh(low) + std::asinh(high)) / 2) : (low + high) / 2;
    }
    earlier_move = std::exchange(last_move, std::abs(next - x));
    x = next;
  }
}

}  // namespace defbal::detail
