#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "defbal/models/detail/group_term.hpp"

namespace defbal::detail {

/// l1 |x| + l2/2 x^2 for one coefficient, within limits around 0.
struct Term {
  double l1 = 0;
  double l2 = 0;
  double lower = -infinity<double>;
  double upper = infinity<double>;

  /// How far a gradient pulls a zero coefficient beyond what holds it there.
  double pull(double gradient) const {
    constexpr double never = std::numeric_limits<double>::lowest();
    return (std::max)(upper > 0 ? -gradient : never, lower < 0 ? gradient : never) - l1;
  }

  /// The distance from 0 to the gradient plus the subdifferential.
  double violation(double x, double gradient) const {
    if (x == 0) return (std::max)(pull(gradient), 0.0);
    const double slope = gradient + l2 * x + std::copysign(l1, x);
    return (std::max)(x > lower ? slope : 0, x < upper ? -slope : 0);
  }
};

/// By the strong rule, a gradient moves about as fast as nu. So a zero coefficient that is held by
/// more than this at `nu` is likely to stay 0 down to `least_nu`.
inline double strong_margin(double nu, double least_nu) {
  return 0.1 * nu + 1.2 * (std::max)(0.0, nu - least_nu);
}

/// How large a violation may be; a RowCheck confirms what passes only by the two floors.
struct Allowance {
  double tolerance = 0;
  std::optional<double> absolute;
  double b_norm = 0;
  double rounding = 0;  ///< The rounding error in the gradient of a unit column.

  double operator()(double l1, double norm) const {
    if (absolute) return *absolute;
    const double most = tolerance * b_norm * norm;
    return (std::min)(most, (std::max)(l1 > 0 ? tolerance * l1 : most / 1000, rounding * norm));
  }
};

/// Gathers the optimality conditions and the duality gap of a point, a column at a time. A column
/// whose coefficient is 0 and that violates nothing may be left out.
class Optimality {
 public:
  void add_violation(double violation, double excess) {
    distance_ = (std::max)(distance_, violation);
    excess_ = (std::max)(excess_, excess);
  }

  void add_term(const Term& term, double x, double gradient) {
    const double value = term.l1 * std::abs(x) + term.l2 * x * x / 2;
    const double pull = (std::max)(term.pull(gradient), 0.0);
    penalty_ += value;
    const double limit = gradient < 0 ? term.upper : -term.lower;  // On the side of the pull.
    if (term.l2 > 0) {
      const double best = (std::min)(pull / term.l2, limit);
      fenchel_ += value + best * (pull - term.l2 * best / 2) + gradient * x;
    } else if (std::isfinite(limit)) {
      fenchel_ += value + gradient * x + pull * limit;
      alignment_ += gradient * x + pull * limit;
    } else if (term.l1 > 0) {
      fenchel_ += value + gradient * x;
      alignment_ += gradient * x;
      if (pull > 0) shrink_ = (std::max)(shrink_, pull / (pull + term.l1));
    } else {
      fenchel_ += std::abs(gradient * x);  // No dual point bounds this part: it is an estimate.
    }
  }

  void add_term(const GroupTerm& term, const double* x, const double* gradient) {
    const double length = term.length(x);
    penalty_ += length;
    if (term.l2[0] > 0) {
      for (Index j = 0; j < term.size; ++j) penalty_ += term.l2[j] * x[j] * x[j] / 2;
      term.violations(x, gradient,
                      [&](Index j, double v) { fenchel_ += v * v / (2 * term.l2[j]); });
      return;
    }
    double alignment = 0;
    for (Index j = 0; j < term.size; ++j) alignment += gradient[j] * x[j];
    fenchel_ += length + alignment;
    alignment_ += alignment;
    shrink_ = (std::max)(shrink_, 1 - 1 / term.pull(gradient));
  }

  double distance() const { return distance_; }
  /// The largest violation, as a multiple of what is allowed.
  double excess() const { return excess_; }
  double penalty() const { return penalty_; }

  /// The dual point is the residual, shrunk by this share to be feasible.
  double shrink() const { return shrink_; }
  double gap(double part_of_loss) const {
    return (std::max)(0.0, fenchel_ - shrink_ * alignment_ + part_of_loss);
  }

 private:
  double distance_ = 0, excess_ = 0, penalty_ = 0;
  double fenchel_ = 0, alignment_ = 0, shrink_ = 0;  // The parts of the gap.
};

}  // namespace defbal::detail
