#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>

namespace lasso {

/// The lengths that b and the columns of A were divided by; 1 for those that are all zero.
struct Scales {
  double response = 1;
  Eigen::VectorXd columns;
};

/// The paper's scaling, in place: b and each column of A get unit length. Nothing is centred.
Scales normalize(Eigen::MatrixXd& A, Eigen::VectorXd& b);
Scales normalize(Eigen::SparseMatrix<double>& A, Eigen::VectorXd& b);

}  // namespace lasso
