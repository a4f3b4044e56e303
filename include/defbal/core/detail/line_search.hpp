#pragma once

#include <cmath>
#include <concepts>

namespace defbal::detail {

/// Minimises a convex function of t in (0, longest], given its derivative and that at 0, which is
/// negative. Derivatives still tell near a minimum, where values differ only by rounding. It ends
/// where the derivative is within the `share` of that at 0, and steps back from an infinite one.
template <std::invocable<double> Derivative>
double line_search(Derivative derivative, double slope, double longest, double share = 1e-3) {
  const double level = -share * slope;
  double low = 0;
  double low_slope = slope;
  double high = 1;
  double high_slope = derivative(high);
  while (high_slope < -level && high < longest) {
    low = high;
    low_slope = high_slope;
    high *= 4;
    high_slope = derivative(high);
  }
  if (high_slope <= level) return high;

  // Secant steps end at once on a linear piece; every other step halves, for the kinks.
  for (int k = 0; k < 100 && high - low > 1e-9 * high; ++k) {
    double t = (low + high) / 2;
    if (k % 2 == 0 && std::isfinite(high_slope)) {
      t = low + (high - low) * low_slope / (low_slope - high_slope);
    } else if (low > 0 && high > 4 * low) {
      t = std::sqrt(low * high);
    }
    const double t_slope = derivative(t);
    if (std::abs(t_slope) <= level) return t;
    (t_slope < 0 ? low : high) = t;
    (t_slope < 0 ? low_slope : high_slope) = t_slope;
  }
  return std::isinf(high_slope) ? low : high;
}

}  // namespace defbal::detail
