#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "defbal/core/policies.hpp"

// What each kind of method would like c to be multiplied by. Nothing means that no review is due.
namespace defbal::detail {

/// Exact subproblems converge the faster the further c goes. A long one gets a review too, in case
/// rounding is what keeps it from ending, and a very long one is made easier.
inline std::optional<double> newton_advice(const Progress& at, double factor) {
  if (at.rho) return factor;
  if (at.subproblem_steps % 30 == 0) return 1 / (factor * factor);
  return at.subproblem_steps % 3 == 0 ? std::optional(1.0) : std::nullopt;
}

/// The steps between reviews. Each change of direction lengthens the wait, so that c settles.
class ReviewInterval {
 public:
  double steps() const { return steps_; }

  double noted(double factor) {
    if ((factor - 1) * (last_factor_ - 1) < 0) steps_ *= 1.5;
    if (factor != 1) last_factor_ = factor;
    return factor;
  }

 private:
  double steps_ = 25;
  double last_factor_ = 1;
};

/// ADMM does best when z and p / c move about equally far.
class OneLoopAdvice {
 public:
  template <SubproblemProcess Process>
  std::optional<double> advise(const Progress& at, Process& process) {
    if (static_cast<double>(++waited_) < interval_.steps()) return std::nullopt;
    waited_ = 0;
    const auto movement = process.take_movement();
    // A p that is not unique can drift on, and would raise c until s hardly falls.
    const double factor =
        std::sqrt((std::min)(movement.p / (at.penalty * movement.z), 30 / movement.imbalance));
    return interval_.noted(factor < 0.5 || factor > 2 ? std::clamp(factor, 0.1, 10.0) : 1);
  }

 private:
  ReviewInterval interval_;
  long waited_ = 0;
};

/// With two loops, a larger c buys fewer subproblems for longer ones. So c falls when subproblems
/// are long and each gains much, and rises when each gains little.
class TwoLoopAdvice {
 public:
  std::optional<double> advise(const Progress& at, const TwoLoopTuning& tuning) {
    ++steps_;
    if (at.rho) {
      if (++updates_ == 1) first_U_ = at.error.U;
      last_U_ = at.error.U;
    }
    if (steps_ < interval_.steps()) return std::nullopt;

    // The mean fall of log |Mx - z| in an outer iteration.
    const double gain = updates_ > 2 ? std::log(first_U_ / last_U_) / (2 * (updates_ - 1)) : 0;
    const double length = steps_ / (std::max)(updates_, 1.0) / tuning.length;
    // The first subproblem after a change is always long, so it takes more to go by length alone.
    const bool endless = length > 50 && steps_ > 0.25 * static_cast<double>(at.inner_iterations);
    double factor = 1;
    if (endless || (at.rho && length > 8 && gain > 0.2)) {
      factor = 1.0 / 3;
    } else if (!at.rho || updates_ < 15) {
      return std::nullopt;
    } else if (gain < 0.05 && length < 25) {
      factor = 2;
    }
    steps_ = updates_ = 0;
    return interval_.noted(factor);
  }

 private:
  ReviewInterval interval_;
  double steps_ = 0;
  double updates_ = 0;
  double first_U_ = 0;
  double last_U_ = 0;
};

}  // namespace defbal::detail
