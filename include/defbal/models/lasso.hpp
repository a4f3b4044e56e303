#pragma once

#include "defbal/models/detail/path_solver.hpp"
#include "defbal/models/lasso_fit.hpp"
#include "defbal/models/lasso_options.hpp"

namespace defbal {
namespace detail {

template <EigenMatrix Source>
using ResponseOf = VectorIn<typename Source::Scalar>;

template <EigenMatrix Source>
using OptionsOf = LassoOptions<typename Source::Scalar>;

}  // namespace detail

/// Fits the LASSO, min 1/2 |Ax - b|^2 + nu |x|_1, or the relative that the options describe. A is
/// an Eigen dense or sparse matrix; docs/lasso.md says which are copied.
///
///     auto fit = lasso(A, b, nu, {.intercept = true, .standardize = true});
template <detail::EigenMatrix Source>
LassoFit<typename Source::Scalar> lasso(const Source& A, detail::ResponseOf<Source> b, double nu,
                                        const detail::OptionsOf<Source>& options = {}) {
  using Scalar = typename Source::Scalar;
  const detail::Budget budget({options.max_iterations, options.time_limit});
  detail::validate_model<Scalar>(A.rows(), A.cols(), b, options);
  detail::require_non_negative("nu", nu);

  LassoFit<Scalar> fit;
  detail::Model<Scalar> model(detail::design_source(A), b, options);
  detail::PathSolver(model, {&nu, 1}, budget)
      .solve([&](const LassoSummary& summary, detail::Columns columns, const Vector<double>& x) {
        fit = {summary, Vector<Scalar>::Zero(A.cols())};
        for (Index k = 0; k < x.size(); ++k) {
          if (x[k] != 0) fit.coefficients[columns[k]] = static_cast<Scalar>(x[k]);
        }
      });
  fit.seconds = budget.seconds();
  return fit;
}

}  // namespace defbal
