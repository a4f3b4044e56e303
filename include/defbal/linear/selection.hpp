#pragma once

#include <concepts>
#include <initializer_list>
#include <iterator>
#include <vector>

#include "defbal/core/detail/map_work.hpp"
#include "defbal/linear/detail/block_assembly.hpp"
#include "defbal/linear/detail/product_sizes.hpp"

namespace defbal {

/// Some of the n entries of x: (Sx)_k = x[indices[k]]. The indices count from 0, come in any
/// container of integers, and may repeat.
///
///     Selection observed{{0, 3, 4}, n};
template <std::floating_point Real = double>
class Selection {
 public:
  using Scalar = Real;

  template <class Indices = std::initializer_list<Index>>
    requires std::integral<typename Indices::value_type>
  Selection(const Indices& indices, Index n) : indices_(indices.begin(), indices.end()), n_(n) {
    detail::require_positive("n of Selection", static_cast<double>(n));
    for (const Index i : indices_) {
      detail::require(i >= 0 && i < n, "each of the indices of Selection", "from 0 to n - 1",
                      static_cast<double>(i));
    }
  }

  Index rows() const { return std::ssize(indices_); }
  Index cols() const { return n_; }

  void apply(VectorIn<Scalar> x, VectorOut<Scalar> out) const {
    detail::require_product_sizes(rows(), cols(), x.size(), out.size());
    for (Index k = 0; k < rows(); ++k) out[k] = x[indices_[k]];
  }
  void apply_adjoint(VectorIn<Scalar> y, VectorOut<Scalar> out) const {
    detail::require_product_sizes(rows(), cols(), out.size(), y.size());
    out.setZero();
    for (Index k = 0; k < rows(); ++k) out[indices_[k]] += y[k];
  }

  detail::MapWork work() const {
    const auto entries = static_cast<double>(rows());
    return {detail::product_operations(detail::Storage::sparse, entries), entries};
  }

  /// Built anew by each call.
  Eigen::SparseMatrix<Scalar> matrix() const {
    detail::BlockAssembly<Scalar> assembly;
    for (Index k = 0; k < rows(); ++k) assembly.add_entry(k, indices_[k], 1);
    return assembly.matrix(rows(), cols());
  }

 private:
  std::vector<Index> indices_;
  Index n_;
};

}  // namespace defbal
