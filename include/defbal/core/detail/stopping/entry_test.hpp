#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "defbal/core/detail/magnitudes.hpp"
#include "defbal/core/options.hpp"

namespace defbal::detail {

/// The inequalities of the stopping test in docs/solving.md, for one row, one column and the gap.
/// Smaller sizes make none of them weaker, so a caller may give lower bounds.
template <std::floating_point Scalar>
class EntryTest {
 public:
  static constexpr auto precision = static_cast<double>(epsilon<Scalar>);
  /// The share of its terms that counts as rounding error in a sum: linear solves lose some digits.
  static double rounding_share() { return std::pow(precision, 0.75); }

  /// A vector that is only the rounding error of another size takes a small share of that.
  static bool vanishes(Magnitudes& all, double other) {
    const bool is_rounding = all.largest <= rounding_share() * other;
    if (is_rounding) all.largest = std::cbrt(rounding_share()) * other;
    return is_rounding;
  }

  explicit EntryTest(const Options<Scalar>& options)
      : tolerance_(options.tolerance),
        absolute_(options.absolute_tolerance),
        constraint_(options.constraint_tolerance) {
    require(tolerance_ > 0 && tolerance_ < 1, "tolerance", "in (0, 1)", tolerance_);
    require_positive("constraint_tolerance", constraint_.value_or(1));
    require_non_negative("absolute_tolerance", absolute_.value_or(0));
  }

  double tolerance() const { return tolerance_; }

  struct Row {
    double z, length;
    double terms = 0;  ///< (|M| |x|)_i
    double unit = 1;   ///< The factor by which the row was scaled.
  };

  struct Column {
    double unit;
    double terms;  ///< (|M|' |p|)_j
    double gradient_at_zero;
  };

  double size(const Row& row, const Magnitudes& primal) const {
    return size_of(row.z, row.length * primal.largest, row.unit);
  }

  // These raise `worst` to the least tolerance at which the residual passes.
  void judge(double& worst, double residual, const Row& row, const Magnitudes& primal) const {
    const double own = size(row, primal);
    if (!(residual <= worst * own)) {
      const double terms = (std::max)(row.terms, (std::min)(row.unit, row.length) * primal.typical);
      raise(worst, residual, own,
            (std::min)(terms, most_terms_ * (std::max)(own, row.length * primal.least)));
    }
    if (constraint_) raise(worst, residual, row.unit * *constraint_ / tolerance_, 0);
  }
  void judge(double& worst, double residual, const Column& column, const Magnitudes& dual) const {
    raise(
        worst, residual, size_of(column.terms, column.unit * (std::min)(1.0, dual.largest)),
        (std::max)((std::min)(1.0, column.unit) * dual.typical, std::abs(column.gradient_at_zero)));
  }

  double size_of_gap(double own, const Magnitudes& primal, const Magnitudes& dual) const {
    return size_of(own, primal.largest * dual.largest);
  }

  /// That size, or the terms of f if the error is only their rounding.
  double with_terms_of_f(double error, double size, double terms, double value_at_zero) const {
    return with_rounding(error, size, (std::min)(terms, (std::max)(value_at_zero, most_terms_)));
  }

  /// A NaN passes no test, and this way no comparison loses it.
  static double or_worst(double relative) {
    if (std::isnan(relative)) return infinity<double>;
    return relative;
  }

  /// An entry's own size, above a floor: that of its vector, but at most one unit.
  double size_of(double own, double floor, double unit = 1) const {
    return (std::max)(std::abs(own),
                      absolute_ ? unit * *absolute_ / tolerance_ : (std::min)(unit, floor));
  }

 private:
  /// A residual that is only the rounding error of its terms is measured against those.
  double with_rounding(double residual, double size, double terms) const {
    return residual <= rounding_ * terms ? (std::max)(size, terms) : size;
  }

  void raise(double& worst, double residual, double size, double terms) const {
    if (residual <= worst * size) return;
    const double relative = ratio(residual, with_rounding(residual, size, terms));
    worst = (std::max)(worst, or_worst(relative));
  }

  double tolerance_;
  std::optional<double> absolute_, constraint_;
  double rounding_ = rounding_share();
  /// Terms count only up to so many times a size, or a point that has run off would pass.
  double most_terms_ = 1 / std::sqrt(precision);
};

}  // namespace defbal::detail
