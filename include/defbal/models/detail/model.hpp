#pragma once

#include <cmath>
#include <string>

#include "defbal/models/detail/design_source.hpp"
#include "defbal/models/detail/groups.hpp"
#include "defbal/models/detail/trial.hpp"
#include "defbal/models/lasso_options.hpp"

namespace defbal::detail {

template <std::floating_point Scalar>
void require_weights(const std::string& name, const Vector<Scalar>& weights, const char* counted,
                     Index count) {
  if (weights.size() == 0) return;
  require_size(("the size of " + name).c_str(), weights.size(), counted, count);
  require_finite(name.c_str(), weights);
  require_non_negative(("each of " + name).c_str(), weights.minCoeff());
}

/// `side` is -1 for lower limits, and 1 for upper ones.
template <std::floating_point Scalar>
void require_limits(const std::string& name, const Vector<Scalar>& limits, int side, Index cols) {
  if (limits.size() == 0) return;
  require_size(("the size of " + name).c_str(), limits.size(), "the number of columns of A", cols);
  const std::string each = "each of " + name;
  for (const double limit : limits) {
    require(side * limit >= 0, each.c_str(), side < 0 ? "at most 0" : "at least 0", limit);
  }
}

template <std::floating_point Scalar>
void validate_model(Index rows, Index cols, const LassoOptions<Scalar>& options) {
  require_positive("the number of rows of A", static_cast<double>(rows));
  require_positive("the number of columns of A", static_cast<double>(cols));
  require_weights("sample_weights", options.sample_weights, "the number of rows of A", rows);
  require_weights("penalty_weights", options.penalty_weights, "the number of columns of A", cols);
  require_limits("lower_limits", options.lower_limits, -1, cols);
  require_limits("upper_limits", options.upper_limits, 1, cols);
  if (!options.groups.empty()) {
    require_size("the size of groups", std::ssize(options.groups), "the number of columns of A",
                 cols);
  }
  require(options.l1_ratio >= 0 && options.l1_ratio <= 1, "l1_ratio", "in [0, 1]",
          options.l1_ratio);
  require(options.tolerance > 0 && options.tolerance < 1, "tolerance", "in (0, 1)",
          options.tolerance);
  if (options.absolute_tolerance)
    require_positive("absolute_tolerance", *options.absolute_tolerance);
}

template <std::floating_point Scalar>
class RestrictedSolver;

/// A model's data and penalty, transformed and measured once for every nu.
template <std::floating_point Scalar>
struct Model {
  using Coefficient = Scalar;
  using SetSolver = RestrictedSolver<Scalar>;
  static constexpr bool has_loss = false;

  const LassoOptions<Scalar>& options;
  Allowance accuracy{options.tolerance, options.absolute_tolerance};
  const DesignSource source;
  const std::unique_ptr<Design> design;
  Vector<double> b;
  double b_mean = 0, b_norm = 0;
  double b_noise = 0;    ///< The rounding error of its entries, if they are computed.
  double curvature = 1;  ///< The second derivative of the loss in a typical row.
  ColumnStatistics columns;
  Groups groups;
  Vector<double> ceilings;  ///< On the floors of each column's Allowance, once a RowCheck sets any.

  /// A and the options must outlive the model.
  Model(DesignSource A, VectorIn<Scalar> response, Index rows, const LassoOptions<Scalar>& given)
      : Model(std::move(A), rows, given) {
    require_size("the size of b", response.size(), "the number of rows of A", rows);
    require_finite("b", response);
    b.resize(rows);
    b_mean = design->samples.mean(response);
    design->samples.transform(response.data(), b_mean, 0, rows, b.data());
    measure("b");
  }

  /// The scale s_j.
  double scale(Index j) const {
    return options.standardize ? columns.norms[j] / std::sqrt(design->samples.total) : 1;
  }

  /// The penalty weight v_j.
  double weight(Index j) const {
    return options.penalty_weights.size() > 0 ? options.penalty_weights[j] : 1;
  }

  Term term(Index j, double nu) const {
    const double factor = nu * weight(j) * scale(j);
    Term term{factor * options.l1_ratio * groups.root(j),
              factor * (1 - options.l1_ratio) * scale(j)};
    if (options.lower_limits.size() > 0) term.lower = options.lower_limits[j];
    if (options.upper_limits.size() > 0) term.upper = options.upper_limits[j];
    if (options.positive) term.lower = 0;
    return term;
  }

  /// term(j, 1).l1 for consecutive columns.
  void l1_weights(Index first, Index count, Vector<double>& out) const {
    out.setConstant(count, options.l1_ratio);
    if (options.penalty_weights.size() > 0) {
      out.array() *= options.penalty_weights.segment(first, count).template cast<double>().array();
    }
    if (options.standardize) {
      out.array() *= columns.norms.segment(first, count).array() / std::sqrt(design->samples.total);
    }
    for (Index k = 0; !groups.empty() && k < count; ++k) out[k] *= groups.root(first + k);
  }

  bool has_limits() const { return options.lower_limits.size() + options.upper_limits.size() > 0; }

  /// For coefficients of the type Real. `term_sum` is the sum of |x_j| |a_j|, which sets the
  /// rounding error of Ax. Where that dwarfs b, A is so ill-conditioned that a violation within
  /// rounding leaves x far off, so the allowance for rounding is limited.
  template <std::floating_point Real>
  Allowance allowance(double term_sum) const {
    const double zero_level = std::pow(static_cast<double>(epsilon<Real>), 0.75) * b_norm + b_noise;
    const double rounding = 8 * epsilon<Real> * (std::min)(curvature * term_sum, 1e4 * b_norm);
    // A b that is mere noise must not be fitted.
    const double size = (std::max)(b_norm, b_noise / default_tolerance<Real>);
    return {accuracy.tolerance, accuracy.absolute, size, (std::max)(zero_level, rounding)};
  }

  bool b_is_noise() const { return b_norm <= 100 * b_noise; }

  /// Ax - b, for the coefficients of a trial on these columns.
  Vector<double> residual(Columns set, const Trial& trial) const {
    return design->combination(set, trial.x) - b;
  }
  static double loss(const Trial& trial) { return trial.squared_residual / 2; }
  /// What the loss adds to the duality gap.
  static double loss_gap(const Trial& trial) {
    return std::pow(trial.optimality.shrink(), 2) * loss(trial);
  }

 protected:
  /// The caller sets b, and measures.
  Model(DesignSource A, Index rows, const LassoOptions<Scalar>& given)
      : options(given),
        source(std::move(A)),
        design(source({rows, given.sample_weights.template cast<double>(), given.intercept})) {}

  void measure(const std::string& name_of_b) {
    b_norm = b.norm();
    if (!std::isfinite(b_norm))
      reject(name_of_b + " has entries so large that their squares overflow");
    if (b_norm == 0 && !b.isZero(0)) reject(name_of_b + " is so small that its squares underflow");
    columns = design->statistics(b);
    columns.norms = columns.norms.cwiseSqrt();
    check_columns();
    groups = Groups(options, columns.norms);
  }

 private:
  /// The statistics show any NaN in A, so it needs no pass of its own.
  void check_columns() {
    if (!std::isfinite(columns.norms.sum())) {
      design->refuse_non_finite();
      reject("A has entries so large that their squares overflow");
    }
    for (Index j = 0; j < design->cols; ++j) {
      if (columns.norms[j] > 0) continue;
      if (columns.slopes[j] != 0 && design->mean(j) == 0) {
        reject("column " + std::to_string(j) + " of A is so small that its squares underflow");
      }
      columns.slopes[j] = columns.norms[j] = 0;  // Not -0, which would turn a pull round.
    }
  }
};

/// A Model, or one with a loss.
template <class M>
concept AnyModel = requires { typename M::SetSolver; };

}  // namespace defbal::detail
