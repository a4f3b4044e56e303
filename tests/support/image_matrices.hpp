#pragma once

#include "defbal/core/types.hpp"

// The maps on images as dense matrices, entry by entry from their definitions.
namespace defbal::test {

inline Eigen::MatrixXd differences_2d_matrix(Index rows, Index cols) {
  Eigen::MatrixXd result = Eigen::MatrixXd::Zero(2 * rows * cols, rows * cols);
  for (Index k = 0; k < rows * cols; ++k) {
    if (k % rows + 1 < rows) {
      result(2 * k, k) = -1;
      result(2 * k, k + 1) = 1;
    }
    if (k / rows + 1 < cols) {
      result(2 * k + 1, k) = -1;
      result(2 * k + 1, k + rows) = 1;
    }
  }
  return result;
}

inline Eigen::MatrixXd convolution_matrix(const Eigen::MatrixXd& kernel, Index rows, Index cols) {
  const auto mirrored = [](Index i, Index n) {
    const Index in_period = (i % (2 * n) + 2 * n) % (2 * n);
    return in_period < n ? in_period : 2 * n - 1 - in_period;
  };
  Eigen::MatrixXd result = Eigen::MatrixXd::Zero(rows * cols, rows * cols);
  for (Index k = 0; k < rows * cols; ++k) {
    for (Index b = 0; b < kernel.cols(); ++b) {
      for (Index a = 0; a < kernel.rows(); ++a) {
        result(k, mirrored(k % rows - a + kernel.rows() / 2, rows) +
                      rows * mirrored(k / rows - b + kernel.cols() / 2, cols)) += kernel(a, b);
      }
    }
  }
  return result;
}

/// The sum of a kernel's four mirror images.
inline Eigen::MatrixXd symmetrized(const Eigen::MatrixXd& kernel) {
  const Eigen::MatrixXd folded = kernel + kernel.rowwise().reverse();
  return folded + folded.reverse();
}

}  // namespace defbal::test
