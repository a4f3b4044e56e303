#pragma once

#include <Eigen/SparseCholesky>

#include "defbal/linear/sparse_factorization.hpp"

namespace defbal::detail {

template <std::floating_point Scalar>
class SimplicialFactorizer final : public Factorizer<Scalar> {
 public:
  bool factor(const Eigen::SparseMatrix<Scalar>& upper) override {
    if (pivots_.size() == 0) ldlt_.analyzePattern(upper);
    ldlt_.factorize(upper);
    pivots_ = ldlt_.vectorD();
    return ldlt_.info() == Eigen::Success;
  }

  /// Spelled out, because Eigen's own solve allocates.
  void solve_in_place(Vector<Scalar>& x) override {
    const Eigen::SparseMatrix<Scalar>& lower = ldlt_.matrixL().nestedExpression();
    const int* starts = lower.outerIndexPtr();
    const int* rows = lower.innerIndexPtr();
    const Scalar* values = lower.valuePtr();
    for (Index j = 0; j < x.size(); ++j) {
      const Scalar known = x[j];
      for (int k = starts[j]; k < starts[j + 1]; ++k) x[rows[k]] -= values[k] * known;
    }
    for (Index j = x.size() - 1; j >= 0; --j) {
      Scalar sum = x[j] / pivots_[j];
      for (int k = starts[j]; k < starts[j + 1]; ++k) sum -= values[k] * x[rows[k]];
      x[j] = sum;
    }
  }

  const Vector<Scalar>& pivots() const override { return pivots_; }

 private:
  Eigen::SimplicialLDLT<Eigen::SparseMatrix<Scalar>, Eigen::Upper, Eigen::NaturalOrdering<int>>
      ldlt_;
  Vector<Scalar> pivots_;
};

}  // namespace defbal::detail
