#pragma once

#include <optional>
#include <string>
#include <vector>

#include "defbal/core/options.hpp"
#include "defbal/core/outer_loop.hpp"

namespace defbal {

/// The solution, or under any other status than `converged` the best point seen.
template <std::floating_point Scalar = double>
struct Result : Summary {
  Vector<Scalar> x;
  Vector<Scalar> z;  ///< Mx as the prox of g gives it: exactly sparse, or exactly feasible.
  Vector<Scalar> p;  ///< The multiplier of the constraint Mx = z.
  std::optional<double> objective;  ///< f(x) + g(z), if both functions have a value.
  double primal_residual = 0;       ///< |Mx - z|.
  double dual_residual = 0;         ///< |s|.
  double seconds = 0;
  std::string method;  ///< "alm-ar-fista-cd", "anderson", ...
  std::vector<Record> log;
  /// If `infeasible`, a y with <y, Mx - z> > 0 for all x and z in the domains of f and g. If
  /// `unbounded`, a ray from the feasible point x on which the objective falls for ever. Either has
  /// unit length.
  Vector<Scalar> certificate{};
  /// The least tolerance at which this point would pass the stopping test.
  double accuracy = detail::infinity<double>;
  TestPart lagging = TestPart::primal;  ///< The part of the test that sets it.
  /// Where each term's part of z and p starts, and last where they end. Empty if g is no sum.
  std::vector<Index> term_starts{};
  /// By how much p fails to be a subgradient of g at z: 0, unless z and -p lie inside cones.
  double complementarity = 0;

  struct TermResult {
    Vector<Scalar> z, p;
  };

  /// The parts of z and p for Term k of the problem, or block k of its g, counted from 0.
  TermResult term(Index k) const {
    detail::require(k >= 0 && k + 1 < std::ssize(term_starts), "k of Result::term",
                    "the number of a term", static_cast<double>(k));
    const Index size = term_starts[k + 1] - term_starts[k];
    return {z.segment(term_starts[k], size), p.segment(term_starts[k], size)};
  }
};

/// Where a solve starts. What is left empty starts at zero, except that z follows x.
template <std::floating_point Scalar = double>
struct WarmStart {
  Vector<Scalar> x{};
  Vector<Scalar> z{};
  Vector<Scalar> p{};
  std::optional<double> penalty{};  ///< The first c of an automatic penalty.
};

}  // namespace defbal
