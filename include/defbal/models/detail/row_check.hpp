#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "defbal/models/detail/model.hpp"

namespace defbal::detail {

/// The Allowance has floors that go by the lengths of b and of a column, which one outlying row can
/// set alone. This checks the violations that only those floors allowed, against the terms that
/// each row adds to the gradient at the point. It leaves what it allows in the model's `ceilings`.
template <AnyModel M>
class RowCheck {
 public:
  explicit RowCheck(M& model) : model_(model) {}

  enum class Finding { passed, failed, tightened };

  /// Counts the failures outside the set among the trial's violators.
  Finding operator()(Trial& trial, Columns set) {
    if (trial.doubts.empty() || model_.b_is_noise() || passes_as_before(trial)) {
      return Finding::passed;
    }
    if (!measure_rows(trial, set)) return Finding::passed;
    Vector<double>& ceilings = model_.ceilings;
    if (ceilings.size() == 0) ceilings.setConstant(model_.design->cols, infinity<double>);
    Finding finding = Finding::passed;
    Index masked = 0;
    for (const Doubt& doubt : trial.doubts) {
      const bool has_l1 = model_.term(doubt.column, trial.nu).l1 > 0;
      const Column a = sizes(doubt.column);
      const double ceiling = a.dot(has_l1 ? rounding_ : without_l1_), signal = a.dot(signal_);
      masked += signal > 0 && ceiling > 0.1 * signal;
      const double before = std::exchange(ceilings[doubt.column], ceiling);
      if (doubt.violation <= ceiling) continue;
      trial.violators += doubt.outside;
      finding = (std::max)(finding, 2 * ceiling < before ? Finding::tightened : Finding::failed);
    }
    // The rounding of an exact row may hide what the others add to a gradient. That row then fixes
    // one coefficient, and no more.
    if (masked <= exact_rows_) return finding;
    squared_residual_ = infinity<double>;
    return (std::max)(finding, Finding::failed);
  }

 private:
  /// For squares the ceilings change little until the residual does, which spares a path passes.
  bool passes_as_before(const Trial& trial) {
    Vector<double>& ceilings = model_.ceilings;
    if (M::has_loss || ceilings.size() == 0) return false;
    if (trial.squared_residual < 0.01 * squared_residual_) {
      ceilings.resize(0);
      return false;
    }
    return std::ranges::all_of(trial.doubts, [&](const Doubt& doubt) {
      return doubt.violation <= ceilings[doubt.column] && std::isfinite(ceilings[doubt.column]);
    });
  }

  /// Returns false if every row is fitted to the tolerance, so that no gradient is left to judge.
  bool measure_rows(const Trial& trial, Columns set) {
    // Row i has the weighted slope and curvature of its loss at z_i. `unit` is a typical step of z.
    Vector<double> slopes, curvatures, z, weights;
    double unit = 0, precision = epsilon<typename M::Coefficient>;
    if constexpr (M::has_loss) {
      precision = (std::max)(precision, model_.predictor.loss().precision());
      slopes = model_.predictor.slopes_at(z = trial.z).cwiseAbs();
      curvatures = model_.predictor.curvatures_at(z);
      unit = model_.step_length;
      weights = curvatures + slopes / unit;
    } else {
      const Samples& samples = model_.design->samples;
      curvatures.setOnes(model_.b.size());
      if (samples.weighted()) curvatures = samples.roots.cwiseAbs2();
      slopes =
          samples.without_roots(model_.residual(set, trial).cwiseAbs().cwiseProduct(curvatures));
      z = samples.without_roots(model_.b);
      unit = median_size(z.array() - (samples.centred ? median(z) : 0));
      weights = slopes + epsilon<double> * slopes.mean() / curvatures.mean() * curvatures;
      if (model_.ceilings.size() == 0) squared_residual_ = trial.squared_residual;
    }
    if (slopes.isZero(0)) return false;
    // Any centring gives the same gradient. Under these weights an outlier moves no mean.
    design_ = model_.source({z.size(), weights, model_.options.intercept});
    const Samples& samples = design_->samples;
    const Vector<double> terms = samples.without_roots(terms_of_image(set, trial.x));

    const double tolerance = trial.allowance.tolerance;
    Vector<double> errors(z.size());
    Vector<double> signal = slopes;
    bool is_exact = true;
    exact_rows_ = 0;
    for (Index i = 0; i < z.size(); ++i) {
      const double size = slopes[i] + curvatures[i] * (unit + std::abs(z[i]) + terms[i]);
      errors[i] = 32 * precision * size;
      is_exact &= slopes[i] <= errors[i] + tolerance * unit * curvatures[i];
      // A slope that can be told from 0 must keep some digits, however large its terms.
      if (slopes[i] > errors[i]) errors[i] = (std::min)(errors[i], 1e-3 * slopes[i]);
      if (slopes[i] <= errors[i]) signal[i] = 0, exact_rows_ += curvatures[i] > 0;
    }
    rounding_ = design_->with_centre(samples.without_roots(errors));
    without_l1_ = design_->with_centre(samples.without_roots(errors + tolerance * slopes));
    signal_ = design_->with_centre(samples.without_roots(signal));
    return !is_exact;
  }

  static double median(Vector<double> v) {
    const Index middle = (v.size() - 1) / 2;
    std::nth_element(v.data(), v.data() + middle, v.data() + v.size());
    return v[middle];
  }

  /// Of the entries that are not 0.
  static double median_size(Vector<double> v) {
    const Index count = std::remove(v.data(), v.data() + v.size(), 0.0) - v.data();
    return count > 0 ? median(v.head(count).cwiseAbs()) : 0;
  }

  /// |A| |x|
  Vector<double> terms_of_image(Columns set, const Vector<double>& x) {
    Vector<double> sum = Vector<double>::Zero(design_->rows + 1);
    for (Index k = 0; k < x.size(); ++k) {
      if (x[k] != 0) sizes(set[k]).add_to(sum, std::abs(x[k]));
    }
    return design_->without_centre(std::move(sum));
  }

  /// A bound on the sizes of the entries of a column.
  Column sizes(Index j) {
    design_->find_mean(j);
    const Column a = design_->column(j);
    values_ = a.stored().cwiseAbs();
    return {values_.data(), a.size, a.rows, -std::abs(a.centre)};
  }

  M& model_;
  std::unique_ptr<Design> design_;
  Vector<double> rounding_, without_l1_;  // The error that each row's slope may have.
  Vector<double> signal_;                 // The slopes that exceed their rounding.
  Index exact_rows_ = 0;                  // Those whose slopes do not.
  Vector<double> values_;
  double squared_residual_ = 0;  // When the first of the present ceilings were set.
};

}  // namespace defbal::detail
