#pragma once

#include <algorithm>
#include <vector>

#include "defbal/core/detail/cones/cone.hpp"
#include "defbal/linear/detail/blocks/clique_matrix.hpp"

namespace defbal::detail {

/// A system for KktSystem that stands for one with weights by blocks. Its unknowns start with x.
template <std::floating_point Scalar>
struct ReducedSystem {
  using Sparse = Eigen::SparseMatrix<Scalar>;

  // The rows, compressed.
  std::vector<int> starts{0}, columns;
  std::vector<Scalar> values;
  std::vector<Index> longest_folded;  ///< For each row.
  std::vector<Scalar> row_scales, column_scales;
  std::vector<Index> sources;  ///< The rows of M that the first rows here are.

  Vector<Scalar> weights, shift;
  CliqueMatrix<Scalar> hessian, coupling;

  Index rows() const { return std::ssize(row_scales); }
  Index cols() const { return std::ssize(column_scales); }

  void add_entry(Index column, Scalar value = 0) {
    columns.push_back(static_cast<int>(column));
    values.push_back(value);
  }
  void end_row(Scalar scale, Index longest) {
    starts.push_back(as_sparse_count(std::ssize(columns)));
    row_scales.push_back(scale);
    longest_folded.push_back(longest);
  }
};

/// The part of a system that is known before its weights are.
template <std::floating_point Scalar>
struct SystemPattern {
  const Eigen::SparseMatrix<Scalar>& rows;  ///< Of M, as columns.
  const std::vector<bool>& acts;            ///< For each row in no block: whether it has weight.
  std::vector<int> users;                   ///< Of each unknown: how many blocks, and H.
};

/// A weight that couples consecutive rows of M. It puts terms into a reduced system in their place.
template <std::floating_point Scalar>
class BlockWeight {
 public:
  using Sparse = Eigen::SparseMatrix<Scalar>;

  RowRange rows;
  std::vector<int> columns;  ///< That those rows have, ascending.
  /// Whether it eliminates those unknowns with its rows, so that the reduced system has neither.
  bool owns_columns = false;

  explicit BlockWeight(RowRange range) : rows(range) {}
  virtual ~BlockWeight() = default;

  /// Takes the rows of M, as the columns of a matrix that outlives this. `seen` is work space, with
  /// a false for each unknown.
  void attach(const Sparse& all_rows, std::vector<bool>& seen) {
    matrix_ = &all_rows;
    columns.clear();
    for (Index k = 0; k < rows.size; ++k) {
      for (Entry entry = row(k); entry; ++entry) {
        if (!seen[entry.index()]) columns.push_back(entry.index());
        seen[entry.index()] = true;
      }
    }
    for (const int j : columns) seen[j] = false;
    std::ranges::sort(columns);
  }

  /// Settles `owns_columns`. Returns the operations that the block adds to a factorisation beyond
  /// those that its rows would with diagonal weights.
  virtual double plan(const SystemPattern<Scalar>& /*pattern*/) { return 0; }
  virtual void lay_out(ReducedSystem<Scalar>& system, Scalar row_scale) = 0;
  virtual void fill(ReducedSystem<Scalar>& system) = 0;

  /// Of a system, or of its solution.
  struct Sides {
    Vector<Scalar>& top;
    Vector<Scalar>& bottom;
  };
  virtual void reduce(const Sides& right, const Sides& reduced) = 0;
  /// The top of `reduced` becomes x.
  virtual void recover(const Sides& right, const Sides& reduced, Vector<Scalar>& p) = 0;

  /// dz = M dx - violation, in these rows.
  void complete(NewtonStep<Scalar>& step) const {
    for (Index i = rows.start; i < rows.start + rows.size; ++i) {
      Scalar sum = -step.violation[i];
      for (Entry entry(*matrix_, i); entry; ++entry) sum += entry.value() * step.dx[entry.index()];
      step.dz[i] = sum;
    }
  }

 protected:
  using Entry = typename Sparse::InnerIterator;

  Entry row(Index k) const { return Entry(*matrix_, rows.start + k); }
  Index entries() const {
    return matrix_->outerIndexPtr()[rows.start + rows.size] - matrix_->outerIndexPtr()[rows.start];
  }
  int place_of(Index column) const {
    if (column < std::ssize(columns) && columns[column] == column) return static_cast<int>(column);
    return static_cast<int>(std::ranges::lower_bound(columns, column) - columns.begin());
  }

  const Sparse* matrix_ = nullptr;
};

}  // namespace defbal::detail
