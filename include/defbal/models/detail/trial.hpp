#pragma once

#include <vector>

#include "defbal/core/outer_loop.hpp"
#include "defbal/models/detail/optimality.hpp"

namespace defbal::detail {

/// Coefficients on the working set, for one nu.
struct PathPoint {
  double nu = 0;
  Vector<double> x;
};

/// The LASSO's solution is piecewise linear in nu, so two points predict a third. A coefficient
/// that would cross zero stops there, unless it may be turning with its group.
inline Vector<double> predicted(const PathPoint& earlier, const PathPoint& previous, double nu,
                                bool has_groups) {
  const double ratio = (nu - previous.nu) / (previous.nu - earlier.nu);
  if (earlier.x.size() != previous.x.size() || !(ratio > 0 && ratio < 2)) return previous.x;
  const Vector<double> extended = previous.x + ratio * (previous.x - earlier.x);
  if (has_groups) return (previous.x.array() != 0).select(extended, 0);
  return (extended.array() * previous.x.array() > 0).select(extended, 0);
}

/// A violation that is allowed only by a floor of the Allowance.
struct Doubt {
  Index column = 0;
  double violation = 0;
  bool outside = false;  ///< Whether the column is outside the working set.
};

/// A solution of the restricted problem, and how it fares in the full one.
struct Trial : PathPoint {
  Summary run{};
  Allowance allowance{};
  Optimality optimality{};
  double intercept = 0;
  double squared_residual = 0;
  Vector<double> z{};      ///< intercept + Ax, which is kept only for a LossModel.
  double term_sum = 0;     ///< The sum of |x_j| |a_j|.
  Index violators = 0;     ///< Outside the working set.
  bool measured = true;    ///< Whether `optimality` covers every column.
  bool finished = true;    ///< Whether the solve on the set was asked to go all the way.
  bool unbounded = false;  ///< Whether the objective was seen to have no minimum.
  std::vector<Doubt> doubts{};

  /// Returns a column's violation as a multiple of what is allowed.
  double excess(const Doubt& found, double l1, double norm) {
    if (found.violation == 0) return 0;
    const double share = found.violation / allowance(l1, norm);
    if (share <= 1 && !allowance.absolute && found.violation > allowance.tolerance * l1) {
      doubts.push_back(found);
    }
    return share;
  }

  /// Gathers the optimality condition of column j.
  void add(Index j, bool outside, const Term& term, double value, double gradient, double norm) {
    const double violation = term.violation(value, gradient);
    const double share = excess({j, violation, outside}, term.l1, norm);
    optimality.add_violation(violation, share);
    optimality.add_term(term, value, gradient);
    violators += outside && share > 1;
  }

  /// The same for a group, whose violations count by their length. `norms` are of all columns.
  void add_group(const Index* columns, bool outside, const GroupTerm& term, const double* values,
                 const double* gradient, const Vector<double>& norms) {
    double squares = 0, shares = 0;
    term.violations(values, gradient, [&](Index k, double violation) {
      const Index j = columns[k];
      const double share = excess({j, std::abs(violation), outside}, term.l1[k], norms[j]);
      squares += violation * violation;
      shares += share * share;
    });
    optimality.add_violation(std::sqrt(squares), std::sqrt(shares));
    optimality.add_term(term, values, gradient);
    violators += outside && shares > 1;
  }
};

}  // namespace defbal::detail
