#include "scaling.hpp"

#include <cmath>
#include <span>
#include <stdexcept>

namespace lasso {
namespace {

double scale_to_unit_length(std::span<double> entries) {
  Eigen::Map<Eigen::VectorXd> vector(entries.data(), std::ssize(entries));
  double length = vector.norm();
  // Beyond these, squares overflow or vanish.
  if (length < 1e-140 || length > 1e140) length = entries.empty() ? 0 : vector.stableNorm();
  if (std::isinf(length)) throw std::invalid_argument("a column's length overflows a double");
  if (length == 0) return 1;
  vector /= length;
  return length;
}

}  // namespace

Scales normalize(Eigen::MatrixXd& A, Eigen::VectorXd& b) {
  Scales scales{scale_to_unit_length({b.data(), b.data() + b.size()}), Eigen::VectorXd(A.cols())};
  for (Eigen::Index j = 0; j < A.cols(); ++j) {
    double* const column = A.col(j).data();
    scales.columns[j] = scale_to_unit_length({column, column + A.rows()});
  }
  return scales;
}

Scales normalize(Eigen::SparseMatrix<double>& A, Eigen::VectorXd& b) {
  A.makeCompressed();
  Scales scales{scale_to_unit_length({b.data(), b.data() + b.size()}), Eigen::VectorXd(A.cols())};
  const int* const starts = A.outerIndexPtr();
  for (Eigen::Index j = 0; j < A.cols(); ++j) {
    scales.columns[j] =
        scale_to_unit_length({A.valuePtr() + starts[j], A.valuePtr() + starts[j + 1]});
  }
  return scales;
}

}  // namespace lasso
