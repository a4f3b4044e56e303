#pragma once

#include "defbal/models/detail/path_solver.hpp"
#include "defbal/models/detail/proximal_newton.hpp"
#include "defbal/models/lasso_fit.hpp"
#include "defbal/models/lasso_options.hpp"

namespace defbal {
namespace detail {

template <EigenMatrix Source>
using ResponseOf = VectorIn<typename Source::Scalar>;

template <EigenMatrix Source>
using OptionsOf = LassoOptions<typename Source::Scalar>;

/// Starts the clock of a call, and checks its arguments.
template <EigenMatrix Source>
Budget begin_call(const Source& A, const OptionsOf<Source>& options) {
  Budget budget({options.max_iterations, options.time_limit});
  validate_model(A.rows(), A.cols(), options);
  return budget;
}

template <EigenMatrix Source>
Model<typename Source::Scalar> model_of(const Source& A, ResponseOf<Source> b,
                                        const OptionsOf<Source>& options) {
  return {design_source(A), b, A.rows(), options};
}

template <EigenMatrix Source, SmoothLoss F>
LossModel<typename Source::Scalar> model_of(const Source& A, const F& loss,
                                            const OptionsOf<Source>& options) {
  return {design_source(A), std::make_unique<LossOf<F>>(loss, A.rows()), A.rows(), options};
}

template <AnyModel M>
LassoFit<typename M::Coefficient> fit_one(M model, double nu, const Budget& budget) {
  using Scalar = typename M::Coefficient;
  require_non_negative("nu", nu);
  LassoFit<Scalar> fit;
  PathSolver(model, {&nu, 1}, budget)
      .solve([&](const LassoSummary& summary, Columns columns, const Vector<double>& x) {
        fit = {summary, Vector<Scalar>::Zero(model.design->cols)};
        for (Index k = 0; k < x.size(); ++k) {
          if (x[k] != 0) fit.coefficients[columns[k]] = static_cast<Scalar>(x[k]);
        }
      });
  fit.seconds = budget.seconds();
  return fit;
}

}  // namespace detail

/// Fits the LASSO, min 1/2 |Ax - b|^2 + nu |x|_1, or the relative that the options describe. A is
/// an Eigen dense or sparse matrix; docs/lasso.md says which are copied.
///
///     auto fit = lasso(A, b, nu, {.intercept = true, .standardize = true});
template <detail::EigenMatrix Source>
LassoFit<typename Source::Scalar> lasso(const Source& A, detail::ResponseOf<Source> b, double nu,
                                        const detail::OptionsOf<Source>& options = {}) {
  const detail::Budget budget = detail::begin_call(A, options);
  return detail::fit_one(detail::model_of(A, b, options), nu, budget);
}

/// The same with loss(intercept + Ax) in place of the squares. The loss is a sum of one smooth
/// convex term for each row, with `value`, `gradient` and if it can a diagonal `hessian`.
///
///     auto fit = lasso(A, Logistic{labels}, nu, {.intercept = true});
template <detail::EigenMatrix Source, detail::SmoothLoss F>
LassoFit<typename Source::Scalar> lasso(const Source& A, const F& loss, double nu,
                                        const detail::OptionsOf<Source>& options = {}) {
  const detail::Budget budget = detail::begin_call(A, options);
  return detail::fit_one(detail::model_of(A, loss, options), nu, budget);
}

}  // namespace defbal
