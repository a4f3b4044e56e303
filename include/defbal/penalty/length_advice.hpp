#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "defbal/core/progress.hpp"
#include "defbal/penalty/detail/review_interval.hpp"

namespace defbal {

/// The advice for a method that gives none. A larger c buys fewer subproblems for longer ones. So c
/// falls when subproblems are long and each gains much, and rises when each gains little.
class LengthAdvice {
 public:
  /// `slowness` says how many times as long as usual a method's subproblems may be.
  std::optional<double> advise(const Progress& at, double slowness = 1) {
    ++steps_;
    if (at.rho) {
      if (++updates_ == 1) first_U_ = at.error.U;
      last_U_ = at.error.U;
    }
    if (steps_ < interval_.steps()) return std::nullopt;

    const double gain = updates_ > 2 ? std::log(first_U_ / last_U_) / (2 * (updates_ - 1)) : 0;
    const double length = steps_ / (std::max)(updates_, 1.0) / slowness;
    // The first subproblem after a change is always long, so it takes more to go by length alone.
    const bool endless =
        length > endless_length && 4 * steps_ > static_cast<double>(at.inner_iterations);
    double factor = 1;
    if (endless || (at.rho && length > long_length && gain > large_gain)) {
      factor = 1.0 / 3;
    } else if (!at.rho || updates_ < telling_updates) {
      return std::nullopt;
    } else if (gain < slight_gain && length < endless_length / 2) {
      factor = 2;
    }
    steps_ = updates_ = 0;
    return at.penalty * interval_.noted(factor);
  }

 private:
  // Tuned on the paper's instances. A length is in steps
  // for each subproblem, and a gain is the mean fall of log |Mx - z| in one.
  static constexpr double long_length = 8;
  static constexpr double endless_length = 50;
  static constexpr double slight_gain = 0.05;
  static constexpr double large_gain = 0.2;
  static constexpr double telling_updates = 15;  ///< Fewer cannot tell a slight gain from a swing.

  detail::ReviewInterval interval_;
  double steps_ = 0;
  double updates_ = 0;
  double first_U_ = 0;
  double last_U_ = 0;
};

}  // namespace defbal
