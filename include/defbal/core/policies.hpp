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

namespace detail {

/// A penalty rule that watches the process, and may step in during a subproblem.
template <class R>
concept AdaptivePenalty = requires(const R& rule) { rule.controller(); };

/// What suits a first-order inner loop under the automatic penalty, as measured.
struct TwoLoopTuning {
  double s_weight = 9;  ///< Of |s|^2 / c^2 against |Mx - z|^2 in the error criterion.
  double length = 1;    ///< How long its subproblems usually are, beside those of FISTA.
};

/// What a process tells the loop and the automatic penalty about its method.
struct MethodTraits {
  double max_rho = 2;
  long reset_after = 2;
  bool one_loop = false;  ///< Whether every step updates the multiplier.
  /// For a method that solves subproblems almost exactly: the factor on c per outer iteration.
  std::optional<double> penalty_factor{};
  TwoLoopTuning with_fixed_rho{};
  TwoLoopTuning with_adaptive_rho{};
};

template <std::destructible Method>
constexpr MethodTraits traits_of() {
  if constexpr (requires { Method::traits; }) {
    return Method::traits;
  } else {
    return {};
  }
}

template <std::destructible Policy>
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
