#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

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
    if (at.inner_iterations == 0) {
      if constexpr (requires { process.first_penalty(); }) natural_ = process.first_penalty();
      return initial_.value_or(natural_);
    }
    const double c = at.penalty;
    std::optional<double> advice;
    if constexpr (requires { process.advise(at); }) {
      advice = process.advise(at);
    } else {
      advice = by_length_.advise(at);
    }
    if (!advice || changes_ >= max_changes) return c;

    double wanted = *advice;
    if constexpr (requires { process.usable_penalty(c); }) wanted = process.usable_penalty(wanted);
    wanted = std::clamp(wanted, natural_ / widest_ratio, natural_ * widest_ratio);
    wanted = std::clamp(wanted, c / largest_change, c * largest_change);
    if (!(wanted < c / least_change || wanted > c * least_change)) return c;
    ++changes_;
    return wanted;
  }

 private:
  // The theory needs a c that is bounded below, and the loops need one that comes to rest.
  static constexpr double widest_ratio = 1e14;
  static constexpr int max_changes = 60;
  static constexpr double least_change = 1.5;    ///< Less is not worth a factorisation.
  static constexpr double largest_change = 100;  ///< More would throw away the point reached.

  std::optional<double> initial_;
  double natural_ = 1;
  int changes_ = 0;
  LengthAdvice by_length_;
};

}  // namespace detail

/// Chooses c from the iterates; the default of every method. It stays within fixed bounds, changes
/// a bounded number of times and never looks at the clock. docs/methods.md gives the rules.
///
///     Solver solver{problem, Admm{}, AutomaticPenalty{.initial = 100}};
struct AutomaticPenalty {
  /// The first c. By default the inner policy chooses: most take that of the warm start, or else
  /// the mean curvature of f.
  std::optional<double> initial{};

  void validate() const {
    if (initial) detail::require_positive("the initial penalty", *initial);
  }
  detail::PenaltyController controller() const { return detail::PenaltyController(initial); }
};

}  // namespace defbal
