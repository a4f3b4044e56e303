#pragma once

#include <algorithm>
#include <cmath>

#include "defbal/core/detail/stopping/entry_test.hpp"
#include "defbal/core/detail/stopping/measurements.hpp"

namespace defbal::detail {

/// The sizes against which residuals are judged. They cost some products, so they are renewed only
/// now and then.
template <AnyProblem P>
class Sizes {
 public:
  using Scalar = typename P::Scalar;

  static constexpr double precision = EntryTest<Scalar>::precision;
  static double rounding_share() { return EntryTest<Scalar>::rounding_share(); }
  const double rounding = rounding_share();

  // These describe the problem. What f does not have at 0 is zero.
  Vector<Scalar> column_units;  ///< w: about 1 / |x_j| for an x whose terms are all alike.
  Vector<Scalar> row_lengths;   ///< |M| (1 / w)
  Vector<Scalar> gradient_at_zero;
  double value_at_zero = 0;

  // These describe the point.
  Vector<Scalar> row_terms;     ///< |M| |x|
  Vector<Scalar> column_terms;  ///< |M|' |p|
  Magnitudes primal, dual;  ///< The largest entry sets the floor, and the typical one the rounding.
  Magnitudes z, p;          ///< As they are, or zero where they vanish.

  explicit Sizes(Subproblem<P>& sub) : sub_(sub), problem_(sub.problem) {
    row_lengths = row_terms = rows_.setZero(problem_.rows());
    gradient_at_zero = column_terms = columns_.setZero(problem_.cols());
    if constexpr (HasGradient<FunctionF<P>, Scalar>) {
      problem_.f().gradient(VectorIn<Scalar>(columns_), VectorOut<Scalar>(gradient_at_zero));
      if (!gradient_at_zero.allFinite()) gradient_at_zero.setZero();
      if constexpr (HasValue<FunctionF<P>, Scalar>) {
        if (problem_.f_offers().value) value_at_zero = problem_.f().value(columns_);
      }
    }
    value_at_zero = problem_.reduced(std::isfinite(value_at_zero) ? std::abs(value_at_zero) : 0);
    scaling_of(problem_).find_column_lengths(problem_.f(), column_units);
    for (Scalar& unit : column_units) unit = column_unit(unit);
    slope_ = over_long_columns(gradient_at_zero);
    absolute_product<false>(problem_, columns_ = column_units.cwiseInverse(), row_lengths, rows_);
    for (Index i = 0; i < row_lengths.size(); ++i) {
      if (row_lengths[i] == 0) row_lengths[i] = problem_.row_scale(i);
    }
  }

  void renew(const Measurements& now) {
    const double gain = problem_.gain();
    const auto multiplier = [&](Index i) {
      return is_rounding_of_z(i, now.shifting_c) ? 0 : std::abs(sub_.p_bar[i]);
    };
    for (Index i = 0; i < rows_.size(); ++i) rows_[i] = multiplier(i);
    absolute_product<true>(problem_, row_terms = rows_, column_terms, columns_);
    p = shared_magnitudes(problem_, rows_);
    z = shared_magnitudes(problem_, rows_ = sub_.z.cwiseAbs());
    absolute_product<false>(problem_, columns_ = sub_.x, row_terms, rows_);

    primal = shared_magnitudes(problem_, rows_ = sub_.z.cwiseAbs().cwiseQuotient(row_lengths));
    for (Index i = 0; i < rows_.size(); ++i) rows_[i] = multiplier(i) * row_lengths[i];
    dual = {over_long_columns(column_terms).largest,
            (std::max)(shared_magnitudes(problem_, rows_).typical, slope_.typical)};
    double x = 0;
    for (Index j = 0; j < columns_.size(); ++j)
      x = (std::max<double>)(x, std::abs(sub_.x[j]) * column_units[j]);
    peak_ = (std::max)({peak_, primal.largest, mean_over_processes(problem_, x)});
    // Either may lend the other a size. The more cautious of c and its unit converts it.
    const double unit = sub_.natural_penalty;
    const auto [low, high] = std::minmax({unit, now.shifting_c > 0 ? now.shifting_c : unit});
    if (vanishes(primal, (std::max)(peak_, dual.largest / (high * gain * gain)))) z = {};
    if (vanishes(dual, slope_.largest > 0 ? slope_.largest : low * gain * gain * peak_)) p = {};
  }

  /// Whether p_i is only what rounding has left of c (Mx - z).
  bool is_rounding_of_z(Index i, double c) const {
    return std::abs(sub_.p_bar[i]) <= 16 * precision * c * std::abs(sub_.z[i]);
  }

  /// Over the length of its row.
  double largest_row(const Vector<Scalar>& v) const {
    return mean_over_processes(problem_, v.cwiseAbs().cwiseQuotient(row_lengths).maxCoeff());
  }

  static bool vanishes(Magnitudes& all, double other) {
    return EntryTest<Scalar>::vanishes(all, other);
  }

  /// The norms of the residuals, beside vectors whose few huge entries do not count.
  Accuracy relative_norms(const Measurements& now) const {
    const double gain = problem_.gain();
    const double root = std::sqrt(static_cast<double>(rows_.size()));
    const double z_norm =
        z.largest > 0 ? (std::min)(now.z, root * z.typical_or_only()) : gain * primal.largest;
    const double p_norm =
        p.largest > 0 ? gain * (std::min)(now.p, root * p.typical_or_only()) : dual.largest;
    return {precision + ratio(now.primal, (std::max)(z_norm, now.primal)),
            precision + ratio(now.dual, p_norm)};
  }

 private:
  /// A short column does not magnify its entry, since its rows may merely be short.
  Magnitudes over_long_columns(const Vector<Scalar>& v) {
    for (Index j = 0; j < v.size(); ++j)
      columns_[j] = std::abs(v[j]) / (std::max)(column_units[j], Scalar{1});
    return shared_magnitudes(problem_, columns_);
  }

  Subproblem<P>& sub_;
  ScaledProblem<P>& problem_;
  Magnitudes slope_;  // Those of the gradient at 0.
  double peak_ = 0;   // The largest entry of x so far.
  Vector<Scalar> rows_, columns_;
  Loan<Scalar> columns_loan_ =
      lend_columns(sub_.problem, {&column_units, &gradient_at_zero, &column_terms, &columns_});
  Loan<Scalar> rows_loan_ = lend_rows(sub_.problem, {&row_lengths, &row_terms, &rows_});
};

}  // namespace defbal::detail
