#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "defbal/core/types.hpp"

namespace defbal::detail {

/// l1 |x| + l2/2 x^2 for one coefficient, which may be held non-negative.
struct Term {
  double l1 = 0;
  double l2 = 0;
  bool positive = false;

  /// How far a gradient pulls a zero coefficient beyond what holds it there.
  double pull(double gradient) const { return (positive ? -gradient : std::abs(gradient)) - l1; }

  /// The distance from 0 to the gradient plus the subdifferential.
  double violation(double x, double gradient) const {
    return x == 0 ? (std::max)(pull(gradient), 0.0)
                  : std::abs(gradient + l2 * x + std::copysign(l1, x));
  }
};

/// How large a violation may be; a RowCheck confirms what passes only by the two floors.
struct Allowance {
  double tolerance = 0;
  std::optional<double> absolute;
  double b_norm = 0;
  double rounding = 0;  ///< Of the gradient of a unit column.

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
    if (term.l2 > 0) {
      fenchel_ += value + pull * pull / (2 * term.l2) + gradient * x;
    } else if (term.l1 > 0) {
      fenchel_ += value + gradient * x;
      alignment_ += gradient * x;
      if (pull > 0) shrink_ = (std::max)(shrink_, pull / (pull + term.l1));
    } else {
      fenchel_ += std::abs(gradient * x);  // No dual point bounds this part: it is an estimate.
    }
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
