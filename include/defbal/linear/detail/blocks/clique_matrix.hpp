#pragma once

#include <Eigen/SparseCore>
#include <algorithm>
#include <utility>
#include <vector>

#include "defbal/linear/detail/split_rows.hpp"

namespace defbal::detail {

/// A sparse symmetric matrix that is a sum of dense ones, each on its own set of indices.
template <std::floating_point Scalar>
class CliqueMatrix {
 public:
  using Sparse = Eigen::SparseMatrix<Scalar>;

  /// It has both triangles.
  Sparse sum;

  bool is_empty() const { return cliques_.empty(); }
  void clear() { cliques_.clear(); }

  /// The indices ascend, and outlive this.
  void add_clique(const std::vector<int>& indices) { cliques_.push_back(&indices); }

  /// Stores zeros where the cliques will go, and the entries of `base`, which may be smaller.
  void lay_out(Index size, const Sparse* base = nullptr) {
    std::vector<std::vector<const std::vector<int>*>> cliques_of(is_empty() ? 0 : size);
    for (const std::vector<int>* clique : cliques_) {
      for (const int j : *clique) cliques_of[j].push_back(clique);
    }
    clear_to_size(sum, size, size);
    visited_.assign(size, -1);
    for (int j = 0; j < size; ++j) {
      column_.clear();
      const auto visit = [&](int i) {
        if (std::exchange(visited_[i], j) != j) column_.push_back(i);
      };
      if (!is_empty()) {
        for (const std::vector<int>* clique : cliques_of[j]) std::ranges::for_each(*clique, visit);
      }
      if (base != nullptr && j < base->cols()) {
        for (typename Sparse::InnerIterator entry(*base, j); entry; ++entry) visit(entry.index());
      }
      if (!std::ranges::is_sorted(column_)) std::ranges::sort(column_);
      as_sparse_count(std::ssize(column_) + sum.data().size());
      sum.startVec(j);
      for (const int i : column_) sum.insertBack(i, j) = 0;
    }
    sum.finalize();
  }

  void restart() { sum.coeffs().setZero(); }
  void restart(const Sparse& base) {
    restart();
    for_each_entry(base, [&](Index i, Index j, Scalar value) { sum.coeffRef(i, j) = value; });
  }

  /// Adds a dense matrix at the indices of a clique.
  void add(const std::vector<int>& indices, const Matrix<Scalar>& values) {
    const int* const rows = sum.innerIndexPtr();
    for (Index l = 0; l < values.cols(); ++l) {
      const int* at = rows + sum.outerIndexPtr()[indices[l]];
      const int* const end = rows + sum.outerIndexPtr()[indices[l] + 1];
      for (Index k = 0; k < values.rows(); ++k, ++at) {
        if (*at != indices[k]) at = std::lower_bound(at, end, indices[k]);
        sum.valuePtr()[at - rows] += values(k, l);
      }
    }
  }

 private:
  std::vector<const std::vector<int>*> cliques_;
  std::vector<int> column_, visited_;
};

}  // namespace defbal::detail
