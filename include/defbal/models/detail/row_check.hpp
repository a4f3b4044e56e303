#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "defbal/models/detail/loss_model.hpp"

namespace defbal::detail {

/// The rows of a model at a trial.
struct RowSlopes {
  Vector<double> z, slopes, curvatures;  ///< The last two are weighted, and not negative.
  double unit = 0;                       ///< A typical step of z.
  double precision = 0;                  ///< The epsilon of the type of the loss.
};

inline double median(Vector<double> v) {
  const Index middle = (v.size() - 1) / 2;
  std::nth_element(v.data(), v.data() + middle, v.data() + v.size());
  return v[middle];
}

/// The size of b stands for that of z.
template <std::floating_point Scalar>
RowSlopes rows_at(const Model<Scalar>& model, Columns set, const Trial& trial) {
  const Samples& samples = model.design->samples;
  RowSlopes rows{samples.without_roots(model.b), model.residual(set, trial), model.b};
  const double middle = samples.centred ? median(rows.z) : 0;
  Vector<double> spreads(rows.z.size());
  Index count = 0;
  for (Index i = 0; i < rows.z.size(); ++i) {
    const double root = samples.weighted() ? samples.roots[i] : 1;
    rows.slopes[i] = root * std::abs(rows.slopes[i]);
    rows.curvatures[i] = root * root;
    if (root > 0 && rows.z[i] != middle) spreads[count++] = std::abs(rows.z[i] - middle);
  }
  if (count > 0) rows.unit = median(spreads.head(count));
  return rows;
}

template <std::floating_point Scalar>
RowSlopes rows_at(const LossModel<Scalar>& model, Columns /*set*/, const Trial& trial) {
  const LinearPredictor& predictor = model.predictor;
  return {trial.z, predictor.slopes_at(trial.z).cwiseAbs(), predictor.curvatures_at(trial.z),
          model.step_length, predictor.loss().precision()};
}

/// The Allowance has floors that go by the lengths of b and of a column, which one outlying row can
/// set alone. This checks the violations that only those floors allowed, against the terms that
/// each row adds to the gradient at the point. It leaves what it allows in the model's `ceilings`.
template <std::floating_point Scalar>
class RowCheck {
 public:
  explicit RowCheck(Model<Scalar>& model) : model_(model) {}

  enum class Finding { passed, failed, tightened };

  /// Counts the failures outside the set among the trial's violators.
  template <AnyModel M>
  Finding operator()(const M& model, Trial& trial, Columns set) {
    if (trial.doubts.empty() || model.b_is_noise() || (!M::has_loss && passes_as_before(trial))) {
      return Finding::passed;
    }
    return measure(rows_at(model, set, trial), trial, set) ? judge(trial) : Finding::passed;
  }

 private:
  Finding judge(Trial& trial) {
    Vector<double>& ceilings = model_.ceilings;
    if (ceilings.size() == 0) {
      ceilings.setConstant(model_.design->cols, infinity<double>);
      squared_residual_ = trial.squared_residual;
    }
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

  /// For squares the ceilings change little until the residual does, which spares a path passes.
  bool passes_as_before(const Trial& trial) {
    Vector<double>& ceilings = model_.ceilings;
    if (ceilings.size() == 0) return false;
    if (trial.squared_residual < 0.01 * squared_residual_) {
      ceilings.resize(0);
      return false;
    }
    return std::ranges::all_of(trial.doubts, [&](const Doubt& doubt) {
      return doubt.violation <= ceilings[doubt.column] && std::isfinite(ceilings[doubt.column]);
    });
  }

  /// Returns false if every row is fitted to the tolerance, so that no gradient is left to judge.
  bool measure(const RowSlopes& rows, const Trial& trial, Columns set) {
    const auto& [z, slopes, curvatures, unit, loss_precision] = rows;
    const double precision = std::max<double>(loss_precision, epsilon<Scalar>);
    if (!(slopes.sum() > 0)) return false;
    // Any centring gives the same gradient. Under these weights, a row that is fitted moves no
    // mean.
    const double least = epsilon<double> * epsilon<double> * unit;
    design_ = model_.source({z.size(), slopes + least * curvatures, model_.options.intercept});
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

  Model<Scalar>& model_;
  std::unique_ptr<Design> design_;
  Vector<double> rounding_, without_l1_;  // The error that each row's slope may have.
  Vector<double> signal_;                 // The slopes that exceed their rounding.
  Index exact_rows_ = 0;                  // Those whose slopes do not.
  Vector<double> values_;
  double squared_residual_ = 0;  // When the first of the present ceilings were set.
};

}  // namespace defbal::detail
