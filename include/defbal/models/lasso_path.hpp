#pragma once

#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "defbal/models/lasso.hpp"

namespace defbal {

/// The values of nu for a path.
struct Grid {
  /// Fitted in this order, which is fastest from large to small. If empty, `count` values fall
  /// geometrically from max_nu to min_ratio times that.
  std::vector<double> nus{};
  Index count = 100;
  /// By default 0.01, or as much less as it takes for a ridge term to become slight.
  std::optional<double> min_ratio{};
};

template <std::floating_point Scalar = double>
struct LassoPath {
  Status status = Status::converged;         ///< The last status of a step that is not `converged`.
  std::vector<LassoSummary> steps;           ///< One per nu, unless the path ended early.
  Eigen::SparseMatrix<Scalar> coefficients;  ///< A column per step.
  double seconds = 0;
  /// Whether it ended early because its last fit of a loss is all but perfect.
  bool saturated = false;

  LassoFit<Scalar> fit(Index step) const {
    detail::require(step >= 0 && step < std::ssize(steps), "the step", "one of the path's",
                    static_cast<double>(step));
    return {steps[step], coefficients.col(step)};
  }
};

namespace detail {

inline void validate_grid(const Grid& grid) {
  for (const double nu : grid.nus) require_non_negative("each nu of the grid", nu);
  require_positive("the count of the grid", static_cast<double>(grid.count));
  const double ratio = grid.min_ratio.value_or(1);
  require(ratio > 0 && ratio <= 1, "min_ratio", "in (0, 1]", ratio);
}

template <AnyModel M>
double max_nu_of(M& model, const Budget& budget) {
  Vector<double> gradient = model.columns.slopes;
  if (const UnpenalisedFit fit(model, budget); !fit.columns.empty()) {
    Matrix<double> residual = model.residual(fit.columns, fit);
    if (residual.norm() <= (std::max)(1e-10 * model.b_norm, fit.allowance.rounding)) return 0;
    residual *= 1 + model.options.tolerance;  // A margin for the rounding of that fit.
    model.design->pass(residual, [&](Index first, const auto& products) {
      gradient.segment(first, products.rows()) = products.col(0);
    });
  }
  // No nu makes ridge regression sparse: it starts where a ratio of 0.001 would.
  const double ratio = model.options.l1_ratio > 0 ? model.options.l1_ratio : 1e-3;
  double largest = 0;
  if (const Groups& groups = model.groups; !groups.empty()) {
    Vector<double> weights;
    model.l1_weights(0, gradient.size(), weights);
    for (Index g = 0; g < groups.count(); ++g) {
      if (groups[g].empty() || weights[groups[g][0]] == 0) continue;
      largest = (std::max)(largest, holding_nu(model, groups[g], weights, gradient.data()));
    }
    return largest;
  }
  for (Index j = 0; j < gradient.size(); ++j) {
    const double weight = model.weight(j) * model.scale(j) * ratio;
    const double pull = model.term(j, 0).pull(gradient[j]);
    if (weight > 0 && model.columns.norms[j] > 0) largest = (std::max)(largest, pull / weight);
  }
  return largest;
}

/// Unlike max_nu, the nu at which the ridge term rivals the data does not grow with b.
template <std::floating_point Scalar>
double default_min_ratio(const Model<Scalar>& model, double largest_nu) {
  double rival_nu = 0;
  for (Index j = 0; j < model.design->cols && model.options.l1_ratio < 1; ++j) {
    const double l2 = model.term(j, 1).l2;
    const double curvature = model.curvature * std::pow(model.columns.norms[j], 2);
    if (l2 > 0) rival_nu = (std::max)(rival_nu, curvature / l2);
  }
  return rival_nu > 0 && rival_nu < largest_nu ? 0.01 * rival_nu / largest_nu : 0.01;
}

template <AnyModel M>
std::vector<double> nus_of(const Grid& grid, M& model, const Budget& budget) {
  validate_grid(grid);
  if (!grid.nus.empty()) return grid.nus;
  const double largest = max_nu_of(model, budget);
  std::vector<double> nus(grid.count, largest > 0 ? largest : 1 + model.b_norm);  // Any would do.
  const double min_ratio = grid.min_ratio ? *grid.min_ratio : default_min_ratio(model, largest);
  for (Index k = 1; k < grid.count; ++k) {
    nus[k] *= std::pow(min_ratio, static_cast<double>(k) / static_cast<double>(grid.count - 1));
  }
  return nus;
}

template <AnyModel M>
LassoPath<typename M::Coefficient> fit_path(M& model, const Grid& grid, const Budget& budget) {
  using Scalar = typename M::Coefficient;
  LassoPath<Scalar> path;
  std::vector<Eigen::Triplet<Scalar>> entries;
  const auto keep = [&](const LassoSummary& summary, Columns columns, const Vector<double>& x) {
    for (Index k = 0; k < x.size(); ++k) {
      if (x[k] != 0) entries.emplace_back(columns[k], std::ssize(path.steps), x[k]);
    }
    path.steps.push_back(summary);
    if (summary.status != Status::converged) path.status = summary.status;
  };
  const std::vector<double> nus = nus_of(grid, model, budget);
  path.saturated = PathSolver(model, nus, budget).solve(keep, M::has_loss && grid.nus.empty());
  path.coefficients.resize(model.design->cols, std::ssize(path.steps));
  path.coefficients.setFromTriplets(entries.begin(), entries.end());
  path.seconds = budget.seconds();
  return path;
}

}  // namespace detail

/// The least nu at which every penalised coefficient is 0; for the plain LASSO, |A'b|_inf.
template <detail::EigenMatrix Source>
double max_nu(const Source& A, detail::ResponseOf<Source> b,
              const detail::OptionsOf<Source>& options = {}) {
  detail::validate_model(A.rows(), A.cols(), options);
  auto model = detail::model_of(A, b, options);
  return detail::max_nu_of(model, detail::Budget({}));
}

template <detail::EigenMatrix Source, detail::SmoothLoss F>
double max_nu(const Source& A, const F& loss, const detail::OptionsOf<Source>& options = {}) {
  detail::validate_model(A.rows(), A.cols(), options);
  auto model = detail::model_of(A, loss, options);
  return detail::max_nu_of(model, detail::Budget({}));
}

/// Fits the model of `lasso` for every nu of a grid, each from the last.
///
///     auto path = lasso_path(A, b, {.count = 50}, {.intercept = true});
template <detail::EigenMatrix Source>
LassoPath<typename Source::Scalar> lasso_path(const Source& A, detail::ResponseOf<Source> b,
                                              const Grid& grid = {},
                                              const detail::OptionsOf<Source>& options = {}) {
  const detail::Budget budget = detail::begin_call(A, options);
  auto model = detail::model_of(A, b, options);
  return detail::fit_path(model, grid, budget);
}

/// The same with a loss. Unless the grid lists its nus, the path ends once it is `saturated`.
template <detail::EigenMatrix Source, detail::SmoothLoss F>
LassoPath<typename Source::Scalar> lasso_path(const Source& A, const F& loss, const Grid& grid = {},
                                              const detail::OptionsOf<Source>& options = {}) {
  const detail::Budget budget = detail::begin_call(A, options);
  auto model = detail::model_of(A, loss, options);
  return detail::fit_path(model, grid, budget);
}

}  // namespace defbal
