#pragma once

#include <algorithm>
#include <cmath>

#include "defbal/core/types.hpp"

namespace defbal::detail {

/// Says when to give up cheap steps for a method of known cost, as in renting skis before buying
/// them: when the steps taken times the steps to come reach half the square of that cost. So steps
/// that are about to end go on beyond that cost, and hopeless ones end after a sixth of it.
class Patience {
 public:
  /// The other method costs as much as `steps` cheap ones. Newton steps have no steady rate, as
  /// they gain most at the end, so they go on until they have cost that much.
  Patience(double steps, double tolerance, bool has_steady_rate = true)
      : cost_(steps), tolerance_(tolerance), has_steady_rate_(has_steady_rate) {}

  /// To be called after each step.
  bool is_exhausted(double accuracy) {
    ++taken_;
    if (!has_steady_rate_) return taken_ > cost_;
    best_ = (std::min)(best_, accuracy);
    if (taken_ >= 2 * later_.steps) {
      earlier_ = later_;
      later_ = {taken_, best_};
    }
    return taken_ * (std::min)(steps_to_come(), 3 * cost_) > cost_ * cost_ / 2;
  }

 private:
  struct Mark {
    double steps = 0;
    double accuracy = infinity<double>;
  };

  /// At the rate of the last half or more of the steps.
  double steps_to_come() const {
    const double gained = std::log(earlier_.accuracy / best_);
    if (!(gained > 0 && std::isfinite(gained))) return infinity<double>;
    // An estimate that is within the tolerance may yet fail, so a digit is always left.
    const double to_gain = std::log((std::max)(best_ / tolerance_, 10.0));
    return to_gain / gained * (taken_ - earlier_.steps);
  }

  double cost_;
  double tolerance_;
  bool has_steady_rate_;
  double taken_ = 0;
  double best_ = infinity<double>;
  Mark earlier_, later_;
};

}  // namespace defbal::detail
