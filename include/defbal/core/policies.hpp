#pragma once

#include <concepts>
#include <optional>

#include "defbal/core/progress.hpp"
#include "defbal/core/status.hpp"

// What the outer loop asks of its three collaborators.
namespace defbal {

/// A compatible subproblem process (the paper's Definition 1). It owns x, p and w.
template <class P>
concept SubproblemProcess = requires(P& process, double c, double rho, const Progress& progress) {
  // Start minimising the augmented Lagrangian for the current p and this penalty.
  process.begin(c);
  // Improve the point.
  { process.step() } -> std::convertible_to<InnerError>;
  // w -= rho c s and p -= rho c u.
  process.update(rho);
  // w = x.
  process.reset_anchor();
  // Called after every step: a status ends the solve.
  { process.check(progress) } -> std::convertible_to<std::optional<Status>>;
};

/// Turns the error of a subproblem's `step`th step into a relaxation factor, or into "go on".
template <class O>
concept OuterPolicy = requires(const O& outer, const InnerError& error, long step) {
  { outer.relaxation(error, step) } -> std::convertible_to<std::optional<double>>;
};

/// What an inner method may say of itself, as `static constexpr InnerTraits traits` in its stepper
/// or its process.
struct InnerTraits {
  double max_rho = 2;      ///< A larger relaxation factor is cut to this.
  long reset_after = 2;    ///< The default of AnchorReset::after.
  long patience = 100;     ///< Steps without progress, at the level of rounding, before `stalled`.
  long endurance = 50000;  ///< The same, far above that level.
  /// How many times further from its tolerance than the other a residual may be, before
  /// AutomaticPenalty stops moving c on in the direction that harms it.
  double most_imbalance = 1000;
};

namespace detail {

/// A penalty rule that watches the process, and may step in during a subproblem.
template <class R>
concept AdaptivePenalty = requires(const R& rule) { rule.controller(); };

template <class Method>
constexpr InnerTraits traits_of() {
  if constexpr (requires { InnerTraits{Method::traits}; }) {
    return Method::traits;
  } else {
    return {};
  }
}

template <class Policy>
void validate(const Policy& policy) {
  if constexpr (requires { policy.validate(); }) policy.validate();
}

}  // namespace detail

/// Chooses c before each subproblem: any `double(const Progress&)`, or AutomaticPenalty.
template <class R>
concept PenaltyRule = detail::AdaptivePenalty<R> || requires(R& rule, const Progress& progress) {
  { rule(progress) } -> std::convertible_to<double>;
};

}  // namespace defbal
