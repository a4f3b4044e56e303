#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "defbal/core/detail/checks.hpp"
#include "defbal/core/policies.hpp"
#include "defbal/penalty/advice.hpp"

namespace defbal {
namespace detail {

/// Follows the advice that suits the method, within bounds that the theory and rounding set.
class PenaltyController {
 public:
  explicit PenaltyController(std::optional<double> initial) : initial_(initial) {}

  template <SubproblemProcess Process>
  double choose(const Progress& at, Process& process) {
    constexpr MethodTraits traits = traits_of<Process>();
    if (at.inner_iterations == 0) return first_penalty(process);
    if (changes_ >= max_changes) return at.penalty;

    std::optional<double> factor;
    if constexpr (traits.penalty_factor.has_value()) {
      factor = newton_advice(at, *traits.penalty_factor);
    } else if constexpr (traits.one_loop) {
      factor = one_loop_.advise(at, process);
    } else if constexpr (requires { process.tuning; }) {
      factor = two_loop_.advise(at, process.tuning);
    } else {
      factor = two_loop_.advise(at, {});
    }
    return factor ? bounded(at.penalty, at.penalty * *factor, process) : at.penalty;
  }

 private:
  /// The theory needs a c that is bounded below, and the loops need one that comes to rest.
  static constexpr double widest_ratio = 1e14;
  static constexpr int max_changes = 60;

  template <SubproblemProcess Process>
  double first_penalty(Process& process) {
    if constexpr (requires { process.natural_penalty(); }) natural_ = process.natural_penalty();
    if constexpr (requires { process.start_penalty(); }) {
      // A penalty that has run far in one direction is no good start for another problem.
      if (!initial_ && !traits_of<Process>().penalty_factor) initial_ = process.start_penalty();
    }
    return initial_.value_or(natural_);
  }

  template <SubproblemProcess Process>
  double bounded(double c, double wanted, Process& process) {
    if constexpr (requires { process.usable_penalties(); }) {
      const auto [lowest, highest] = process.usable_penalties();
      wanted =
          lowest <= highest ? std::clamp(wanted, lowest, highest) : std::sqrt(lowest * highest);
    }
    wanted = std::clamp(wanted, natural_ / widest_ratio, natural_ * widest_ratio);
    wanted = std::clamp(wanted, c / 100, c * 100);
    // A small change is not worth a factorisation.
    if (!(wanted < c / 1.5 || wanted > c * 1.5)) return c;
    ++changes_;
    return wanted;
  }

  std::optional<double> initial_;
  double natural_ = 1;
  int changes_ = 0;
  OneLoopAdvice one_loop_;
  TwoLoopAdvice two_loop_;
};

}  // namespace detail

/// Chooses c from the iterates; the default of every method. It stays within fixed bounds, changes
/// a bounded number of times and never looks at the clock. docs/methods.md gives the rules.
///
///     Solver solver{problem, Admm{}, AutomaticPenalty{.initial = 100}};
struct AutomaticPenalty {
  /// The first c. By default that of the warm start, or else the mean curvature of f.
  std::optional<double> initial{};

  void validate() const {
    if (initial) detail::require_positive("the initial penalty", *initial);
  }
  detail::PenaltyController controller() const { return detail::PenaltyController(initial); }
};

}  // namespace defbal
