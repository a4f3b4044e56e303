#pragma once

#include <Eigen/SparseCore>

#include "defbal/core/detail/map_work.hpp"
#include "defbal/linear/detail/product_sizes.hpp"

namespace defbal {

/// The (n - 1) x n map with (Dx)_i = x_(i+1) - x_i.
///
///     Problem denoising{f, L1Norm{weight}, Differences1D{n}};
template <std::floating_point Real = double>
class Differences1D {
 public:
  using Scalar = Real;

  explicit Differences1D(Index n) : n_(n) {
    detail::require(n >= 2, "the length n of Differences1D", "at least 2", static_cast<double>(n));
  }

  Index rows() const { return n_ - 1; }
  Index cols() const { return n_; }

  void apply(VectorIn<Scalar> x, VectorOut<Scalar> out) const {
    detail::require_product_sizes(rows(), cols(), x.size(), out.size());
    out = x.tail(rows()) - x.head(rows());
  }

  void apply_adjoint(VectorIn<Scalar> y, VectorOut<Scalar> out) const {
    detail::require_product_sizes(rows(), cols(), out.size(), y.size());
    out[0] = -y[0];
    out.segment(1, n_ - 2) = y.head(n_ - 2) - y.tail(n_ - 2);
    out[n_ - 1] = y[n_ - 2];
  }

  detail::MapWork work() const {
    const double entries = 2 * static_cast<double>(rows());
    return {detail::product_operations(detail::Storage::dense, entries), entries};
  }

  /// Built anew by each call.
  Eigen::SparseMatrix<Scalar> matrix() const {
    Eigen::SparseMatrix<Scalar> result(rows(), cols());
    result.reserve(2 * rows());
    for (Index j = 0; j < n_; ++j) {
      result.startVec(j);
      if (j > 0) result.insertBack(j - 1, j) = 1;
      if (j < rows()) result.insertBack(j, j) = -1;
    }
    result.finalize();
    return result;
  }

 private:
  Index n_;
};

}  // namespace defbal
