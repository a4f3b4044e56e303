#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <vector>

#include "defbal/core/status.hpp"
#include "history.hpp"
#include "method_settings.hpp"

namespace lasso {

struct Outcome {
  defbal::Status status = defbal::Status::iteration_limit;
  Eigen::VectorXd coefficients;    ///< z, the exactly sparse iterate.
  double objective = 0;            ///< At the coefficients.
  double optimality_distance = 0;  ///< At the coefficients.
  long outer_iterations = 0;
  long inner_iterations = 0;
  double seconds = 0;                 ///< Set-up and solve, without the time spent on the history.
  std::vector<HistoryPoint> history;  ///< If asked for. Thinner as the run gets longer.
};

/// Minimises 1/2 |Ax - b|^2 + nu |x|_1. Throws std::invalid_argument for a preset with a method
/// that the paper does not have, and for whatever the library refuses.
Outcome run_method(Method method, const Eigen::MatrixXd& A, const Eigen::VectorXd& b, double nu,
                   const MethodSettings& settings = {});
Outcome run_method(Method method, const Eigen::SparseMatrix<double>& A, const Eigen::VectorXd& b,
                   double nu, const MethodSettings& settings = {});

}  // namespace lasso
