#pragma once

#include <limits>
#include <optional>

#include "defbal/core/detail/checks.hpp"
#include "defbal/core/progress.hpp"

namespace defbal {

/// When the anchor w is moved to x, which keeps the acceptance test from growing too strict.
struct AnchorReset {
  static constexpr long never = (std::numeric_limits<long>::max)();

  /// The paper's J_r: reset after a subproblem that took more steps than this. By default the
  /// inner policy chooses.
  std::optional<long> after{};
  /// Resets are outside the convergence proof, and can cycle. The guard stops them unless U + S
  /// keeps falling: so either it goes to 0 along the resets, or the resets end and the proof
  /// applies.
  bool guarded = true;
};

namespace detail {

class ResetGuard {
 public:
  ResetGuard(const AnchorReset& reset, long default_after)
      : after_(reset.after.value_or(default_after)), guarded_(reset.guarded) {
    require_non_negative("reset.after", static_cast<double>(after_));
  }

  bool grants_reset(const Progress& progress) {
    if (progress.subproblem_steps <= after_) return false;
    if (!guarded_) return true;
    const double error = progress.error.U + progress.error.S;
    if (error < record_share * best_error_) {
      best_error_ = error;
      allowance_ = full_allowance;
      return true;
    }
    if (allowance_ == 0) return false;
    --allowance_;
    return true;
  }

  /// U + S is not comparable across penalties. An automatic penalty changes finitely often, so
  /// starting afresh at each change keeps the guarantee.
  void forget() { best_error_ = infinity<double>; }

 private:
  // Any share below 1 and any allowance keep the guarantee; these leave the paper's runs alone.
  static constexpr double record_share = 0.99;
  static constexpr int full_allowance = 10;

  long after_;
  bool guarded_;
  double best_error_ = infinity<double>;
  int allowance_ = full_allowance;
};

}  // namespace detail
}  // namespace defbal
