#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "defbal/core/detail/checks.hpp"
#include "defbal/core/policies.hpp"
#include "defbal/penalty/length_advice.hpp"

namespace defbal {
namespace detail {

/// Follows the advice of a process, within bounds that the theory and rounding set.
class PenaltyController {
 public:
  explicit PenaltyController(std::optional<double> initial) : initial_(initial) {}

  template <SubproblemProcess Process>
  double choose(const Progress& at, Process& process) {
    if (at.inner_iterations == 0) return first(process);
    const double c = at.penalty;
    std::optional<double> advice;
    if constexpr (requires { process.advise(at); }) {
      advice = process.advise(at);
    } else {
      advice = by_length_.advise(at);
    }
    if (advice) advice = std::clamp(*advice, c / largest_change, c * largest_change);
    if constexpr (requires { process.unit(); }) {
      if (std::exchange(unit_, process.unit()) != process.unit()) advice = advice.value_or(c);
      lowest_ = (std::min)(lowest_, unit_ / widest_ratio);
      highest_ = (std::max)(highest_, unit_ * widest_ratio);
    }
    if (!advice || changes_ >= max_changes) return c;

    double wanted = *advice;
    if constexpr (requires { process.imbalance(); }) {
      if (harms_lagging_residual(wanted > c, process.imbalance(),
                                 traits_of<Process>().most_imbalance))
        wanted = c;
    }
    if constexpr (requires { process.usable_penalty(c); }) wanted = process.usable_penalty(wanted);
    wanted = std::clamp(wanted, lowest_, highest_);
    if (!(wanted < c / least_change || wanted > c * least_change)) return c;
    ++changes_;
    last_rose_ = wanted > c;
    return wanted;
  }

 private:
  // The theory needs a c that is bounded below, and the loops need one that comes to rest.
  static constexpr double widest_ratio = 1e14;
  static constexpr int max_changes = 60;
  static constexpr double least_change = 1.5;    ///< Less is not worth a factorisation.
  static constexpr double largest_change = 100;  ///< More would throw away the point reached.

  template <SubproblemProcess Process>
  double first(Process& process) {
    double natural = 1;
    if constexpr (requires { process.first_penalty(); }) natural = process.first_penalty();
    if constexpr (requires { process.unit(); }) unit_ = process.unit();
    lowest_ = natural / widest_ratio;
    highest_ = natural * widest_ratio;
    return initial_.value_or(natural);
  }

  /// A larger c slows the fall of s, and a smaller one that of Mx - z. Whatever a method's reasons,
  /// c does not go on in a direction whose residual is already far behind.
  bool harms_lagging_residual(bool rises, double imbalance, double most) const {
    return last_rose_ == rises && (rises ? imbalance : 1 / imbalance) > most;
  }

  std::optional<double> initial_;
  double unit_ = 1;
  double lowest_ = 0;
  double highest_ = 0;
  std::optional<bool> last_rose_;
  int changes_ = 0;
  LengthAdvice by_length_;
};

}  // namespace detail

/// Chooses c from the iterates; the default of every method. It stays within fixed bounds, changes
/// a bounded number of times and never looks at the clock. docs/workings.md gives the ideas.
///
///     Solver solver{problem, Admm{}, AutomaticPenalty{.initial = 100}};
struct AutomaticPenalty {
  /// The first c. By default the inner policy chooses: most take that of the warm start, or else
  /// the subproblem's `natural_penalty`.
  std::optional<double> initial{};

  void validate() const {
    if (initial) detail::require_positive("the initial penalty", *initial);
  }
  detail::PenaltyController controller() const { return detail::PenaltyController(initial); }
};

}  // namespace defbal
