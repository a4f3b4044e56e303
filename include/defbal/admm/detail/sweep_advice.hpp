#pragma once

#include <algorithm>
#include <optional>
#include <utility>

#include "defbal/core/subproblem.hpp"

namespace defbal::detail {

/// For a c that changes at no cost. Each c damps one band of the spectrum of M'M, as the parameters
/// of alternating-direction methods do. So c climbs until s lags far behind Mx - z, drops at once
/// to where s leads, and climbs again.
template <AnyProblem P>
class SweepAdvice {
 public:
  void begin(const Subproblem<P>& sub) {
    if (sub.is_first) *this = {};
  }

  /// Those that no call of `advise` follows.
  void count_steps(long steps) { waited_ += static_cast<double>(steps); }

  std::optional<double> advise(const Progress& at, const Subproblem<P>& sub) {
    if (++waited_ < stay_) return std::nullopt;
    waited_ = 0;
    // A c that rounding has held back turns round too, as it often must in float.
    const double c = at.penalty;
    const double last = std::exchange(last_, c);
    const bool rises =
        rising_ ? c > last && sub.imbalance <= top_imbalance : c >= last || sub.imbalance <= 1;
    if (rising_ && !rises) stay_ *= lengthening;
    rising_ = rises;
    // The imbalance is about proportional to c.
    return rises ? c * stride : c / (stride * (std::max)(1.0, sub.imbalance));
  }

 private:
  // Tuned on denoising and deblurring, with several images, weights and data terms.
  static constexpr double stride = 3;
  static constexpr double top_imbalance = 100;
  /// Each climb is slower than the last, so that the bounded number of changes lasts.
  static constexpr double lengthening = 1.5;

  bool rising_ = false;  // The curvature of f, which gives the first c, may be far too high.
  double last_ = infinity<double>;
  double stay_ = 10;  // Steps at one c.
  double waited_ = 0;
};

}  // namespace defbal::detail
