#pragma once

#include <Eigen/SparseCore>
#include <cmath>
#include <random>
#include <vector>

#include "defbal/core/types.hpp"

// The recipe of peers/peerbench/datasets.py, with other random numbers. Columns have unit length.
namespace bench {

using Random = std::mt19937_64;

inline Eigen::VectorXd gaussian_vector(Random& random, Eigen::Index size) {
  std::normal_distribution gaussian;
  Eigen::VectorXd vector(size);
  for (double& entry : vector) entry = gaussian(random);
  return vector;
}

/// Columns i and j are correlated by 0.6^|i - j|.
inline Eigen::MatrixXd correlated_design(Random& random, int rows, int cols) {
  Eigen::MatrixXd A(rows, cols);
  Eigen::VectorXd column = gaussian_vector(random, rows);
  for (int j = 0; j < cols; ++j) {
    A.col(j) = column.normalized();
    column = 0.6 * column + 0.8 * gaussian_vector(random, rows);
  }
  return A;
}

/// One entry in 2000 is not zero.
inline Eigen::SparseMatrix<double> sparse_design(Random& random, int rows, int cols) {
  std::geometric_distribution gap(1.0 / 2000);
  Eigen::SparseMatrix<double> A(rows, cols);
  for (int j = 0; j < cols; ++j) {
    std::vector<int> positions;
    for (int i = gap(random); i < rows; i += 1 + gap(random)) positions.push_back(i);
    const auto count = static_cast<Eigen::Index>(positions.size());
    const Eigen::VectorXd values = gaussian_vector(random, count).normalized();
    A.startVec(j);
    for (Eigen::Index k = 0; k < count; ++k) A.insertBack(positions[k], j) = values[k];
  }
  A.finalize();
  return A;
}

/// Ax + e scaled to unit length, where x has so many nonzeros and |Ax| = 3 |e|.
template <defbal::detail::EigenMatrix Matrix>
Eigen::VectorXd noisy_response(Random& random, const Matrix& A, int support) {
  std::uniform_int_distribution<Eigen::Index> position(0, A.cols() - 1);
  Eigen::VectorXd x = Eigen::VectorXd::Zero(A.cols());
  for (const double value : gaussian_vector(random, support)) {
    Eigen::Index j = position(random);
    while (x[j] != 0) j = position(random);
    x[j] = value;
  }
  const Eigen::VectorXd signal = A * x;
  return (3 * signal.normalized() + gaussian_vector(random, A.rows()).normalized()).normalized();
}

}  // namespace bench
