#pragma once

#include <algorithm>
#include <cmath>

#include "defbal/core/detail/stopping/entry_test.hpp"
#include "defbal/core/detail/stopping/measurements.hpp"
#include "defbal/inner/detail/active_set/qp_source.hpp"

namespace defbal::detail {

/// Applies the stopping test, and checks certificates, for the dual active-set method. Its points
/// are complementary by construction and nearly always exact, so the sizes that only excuse
/// rounding errors are found only for a point that fails without them.
template <std::floating_point Scalar>
class QpJudge {
 public:
  using Real = typename QpSource<Scalar>::Real;
  using Rows = BoundedRows<Real>;
  using Test = EntryTest<Scalar>;

  // These describe the problem.
  Vector<Scalar> units;  ///< The w of the test.
  Vector<Scalar> gradient_at_zero;
  // These two give a scale to a z or a p that vanishes.
  double curvature = 1;   ///< A typical one, for columns of unit length.
  Real first_extent = 0;  ///< That of the start.

  // These are set by `measure`.
  Vector<Scalar> gradient;  ///< The gradient of f.
  Vector<Scalar> s;
  bool is_feasible = false;

  Vector<Scalar> ray;  ///< For `proves_unbounded`.

  QpJudge(Index m, Index n)
      : units(n),
        gradient_at_zero(n),
        gradient(n),
        s(n),
        ray(n),
        vectors_(n, 3),
        sizes_((std::max)(m, n)) {}

  /// The largest entry of x, for columns of unit length.
  Real extent(const Real* x) const {
    Real largest = 0;
    for (Index j = 0; j < units.size(); ++j)
      largest = (std::max)(largest, std::abs(x[j]) * units[j]);
    return largest;
  }

  /// Writes the point into the result, with all that the test finds. `has_values` says that the
  /// values of the rows are those of this x.
  void measure(QpSource<Scalar>& source, const Test& test, Rows& rows, const Real* x,
               bool has_values, Result<Scalar>& result) {
    const Index n = rows.cols();
    for (Index j = 0; j < n; ++j) vectors_[point][j] = result.x[j] = static_cast<Scalar>(x[j]);
    if (!has_values || !std::same_as<Scalar, Real>) rows.set_values(vectors_[point]);
    clear_sums();
    Real squares = 0;
    Real primal_gap = 0;
    Real rise = 0;
    Real largest = 0;
    for (Index i = 0; i < rows.size(); ++i) {
      const auto& row = rows[i];
      const Real value = rows.value(i);
      const Real z = result.z[i] =
          static_cast<Scalar>((std::min)((std::max)(value, rows.low(i)), rows.high(i)));
      const Real p = result.p[i] = static_cast<Scalar>(row.multiplier + row.smooth_slope(z));
      largest = (std::max)(largest, std::abs(z) * rows.inverse_length(i));
      if (p != 0) rows.add(i, p, vectors_[sums], vectors_[terms]);
      if (value == z) continue;
      squares += (value - z) * (value - z);
      primal_gap += p * (value - z);
      rise += charge(row.shape, value) - charge(row.shape, z) + row.smooth_slope(z) * (value - z);
    }
    result.primal_residual = static_cast<double>(std::sqrt(squares));
    result.objective = source.value(result.x, result.z);
    source.gradient(result.x, gradient);

    Real dual_gap = 0;
    double slope = 0;
    squares = terms_of_f_ = 0;
    dual_ = {};
    for (Index j = 0; j < n; ++j) {
      const Real entry = s[j] = static_cast<Scalar>(vectors_[sums][j] + gradient[j]);
      squares += entry * entry;
      dual_gap += entry * result.x[j];
      terms_of_f_ += std::abs(Real{result.x[j]} * gradient_at_zero[j]);
      dual_.largest = (std::max)(dual_.largest, over_long_column(j, vectors_[terms][j]));
      slope = (std::max)(slope, over_long_column(j, gradient_at_zero[j]));
    }
    result.dual_residual = static_cast<double>(std::sqrt(squares));
    error_ = static_cast<double>(std::abs(primal_gap) + std::abs(dual_gap));
    if (std::isfinite(rise)) error_ = (std::max)(error_, static_cast<double>(rise));

    primal_ = {static_cast<double>(largest)};
    extent_ = extent(vectors_[point]);
    const auto peak = static_cast<double>((std::max)({largest, extent_, first_extent}));
    Test::vanishes(primal_, (std::max)(peak, dual_.largest / curvature));
    Test::vanishes(dual_, slope > 0 ? slope : curvature * peak);
    const Accuracy rough = judge(test, rows, false, result);
    if (rough.primal <= Test::rounding_share() && rough.value() <= test.tolerance()) return;
    find_typical_sizes(rows, result);
    judge(test, rows, true, result);
  }

  /// Whether y shows that no x meets the bounds to within the tolerance. The point must have been
  /// measured.
  bool proves_infeasible(const Test& test, Rows& rows, const Vector<Scalar>& y) {
    clear_sums();
    Real separation = 0;
    for (Index i = 0; i < rows.size(); ++i) {
      if (y[i] == 0) continue;
      const Real bound = y[i] > 0 ? rows[i].shape.upper : rows[i].shape.lower;
      rows.add(i, y[i], vectors_[sums], vectors_[terms]);
      separation -= y[i] * bound + test.tolerance() * std::abs(y[i]) *
                                       test.size(sizes_of(bound, rows.length(i)), primal_);
    }
    for (Index j = 0; j < rows.cols(); ++j) {
      if (!(std::abs(vectors_[sums][j]) <= tilt() * vectors_[terms][j])) return false;
      separation -= radius * std::abs(vectors_[sums][j] * vectors_[point][j]);
    }
    return separation > 0;
  }

  /// Whether the objective falls for ever along the ray. `diagonal` is that of the Hessian.
  /// Entries of the ray that are rounding error become 0.
  bool proves_unbounded(QpSource<Scalar>& source, Rows& rows, const Real* diagonal) {
    Real* const d = vectors_[sums];
    for (Index j = 0; j < ray.size(); ++j) d[j] = ray[j];
    const Real negligible = tilt() * extent(d);
    Real slope = 0;
    Real slope_terms = 0;
    Real length = 0;
    const auto add_slope = [&](Real term) {
      slope += term;
      slope_terms += std::abs(term);
    };
    for (Index j = 0; j < ray.size(); ++j) {
      if (std::abs(d[j]) * units[j] <= negligible) d[j] = ray[j] = 0;
      add_slope(d[j] * gradient_at_zero[j]);
      length += std::sqrt(diagonal[j]) * std::abs(d[j]);
    }
    const Real* const row_terms = rows.terms(d);
    for (Index i = 0; i < rows.size(); ++i) {
      const Shape<Real>& shape = rows[i].shape;
      const Real rate = rows.product(i, d);
      if (std::abs(rate) <= tilt() * row_terms[i]) continue;
      if (shape.curvature > 0) return false;
      add_slope(rate * shape.slope);
      if (std::isfinite(rate > 0 ? shape.upper : shape.lower))
        add_slope(std::abs(rate) * (rate > 0 ? shape.above : shape.below));
    }
    source.multiply_hessian(ray, s);
    for (Index j = 0; j < ray.size(); ++j) {
      if (!(std::abs(s[j]) <= Test::rounding_share() * std::sqrt(diagonal[j]) * length))
        return false;
    }
    return slope < -std::sqrt(tilt()) * slope_terms;
  }

 private:
  enum { point, sums, terms };

  /// A proof of infeasibility must rule out all points up to this many times as far out as x.
  static constexpr Real radius = 1e3;

  /// How far an entry of M'y or Md may be off in a certificate, beside its own terms.
  static Real tilt() { return std::pow(Test::precision, 0.6); }

  void clear_sums() { std::fill_n(vectors_[sums], 2 * vectors_.height(), 0); }

  /// What the bounds add to g at this value.
  static Real charge(const Shape<Real>& shape, Real value) {
    if (value > shape.upper) return shape.above * (value - shape.upper);
    return value < shape.lower ? shape.below * (shape.lower - value) : 0;
  }

  static typename Test::Row sizes_of(Real z, Real length, Real row_terms = 0) {
    return {static_cast<double>(z), static_cast<double>(length), static_cast<double>(row_terms)};
  }

  double over_long_column(Index j, Real entry) const {
    return static_cast<double>(units[j] > 1 ? std::abs(entry) / units[j] : std::abs(entry));
  }

  Accuracy judge(const Test& test, Rows& rows, bool with_terms, Result<Scalar>& result) {
    Accuracy worst{Test::precision, Test::precision};
    const auto judge_row = [&](Real residual, const typename Test::Row& row) {
      test.judge(worst.primal, static_cast<double>(residual), row, primal_);
    };
    // The rounding error of Mx must pass as well. No row fares worse than the longest would at 0.
    constexpr Real noise = Test::precision / 2;
    if (!with_terms) judge_row(noise * rows.longest() * extent_, sizes_of(0, rows.longest()));
    const Real* const row_terms = with_terms ? rows.terms(vectors_[point]) : nullptr;
    for (Index i = 0; i < rows.size(); ++i) {
      const Real own = with_terms ? row_terms[i] : 0;
      const Real residual = (std::max)(std::abs(rows.value(i) - result.z[i]), noise * own);
      if (residual != 0) judge_row(residual, sizes_of(result.z[i], rows.length(i), own));
    }
    for (Index j = 0; j < rows.cols(); ++j) {
      const typename Test::Column column{static_cast<double>(units[j]),
                                         static_cast<double>(vectors_[terms][j]),
                                         static_cast<double>(gradient_at_zero[j])};
      test.judge(worst.dual, static_cast<double>(std::abs(s[j])), column, dual_);
    }
    const double objective = result.objective.value_or(0);
    const double size = test.with_terms_of_f(error_, test.size_of_gap(objective, primal_, dual_),
                                             static_cast<double>(terms_of_f_), 0);
    worst.gap = std::isfinite(objective) ? Test::or_worst(ratio(error_, size)) : infinity<double>;
    is_feasible = worst.primal <= test.tolerance();
    result.accuracy = worst.value();
    result.lagging = worst.lagging();
    return worst;
  }

  void find_typical_sizes(const Rows& rows, const Result<Scalar>& result) {
    const auto magnitudes = [&](Index count, auto entry) {
      sizes_.setZero();
      for (Index k = 0; k < count; ++k) sizes_[k] = static_cast<Scalar>(std::abs(entry(k)));
      return magnitudes_of(sizes_);
    };
    const Magnitudes z =
        magnitudes(rows.size(), [&](Index i) { return result.z[i] * rows.inverse_length(i); });
    const Magnitudes p =
        magnitudes(rows.size(), [&](Index i) { return result.p[i] * rows.length(i); });
    const Magnitudes slope =
        magnitudes(rows.cols(), [&](Index j) { return over_long_column(j, gradient_at_zero[j]); });
    primal_ = {primal_.largest, z.typical, z.least};
    dual_.typical = (std::max)(p.typical, slope.typical);
  }

  Panel<Real> vectors_;
  Vector<Scalar> sizes_;
  Magnitudes primal_, dual_;
  Real extent_ = 0;
  Real terms_of_f_ = 0;
  double error_ = 0;  // The left side of the inequality for the gap.
};

}  // namespace defbal::detail
