#pragma once

#include <algorithm>
#include <vector>

#include "defbal/core/deadline.hpp"
#include "defbal/core/detail/block.hpp"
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
  Deadline deadline{};  ///< A weight that is slow to fill checks it.

  Index rows() const { return std::ssize(row_scales); }
  Index cols() const { return std::ssize(column_scales); }

  /// Keeps the memory.
  void clear() {
    starts.resize(1);
    columns.clear();
    values.clear();
    longest_folded.clear();
    row_scales.clear();
    column_scales.clear();
    sources.clear();
    hessian.clear();
    coupling.clear();
  }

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
  const Eigen::SparseMatrix<Scalar>& rows;  ///< The rows of M, as columns.
  const std::vector<bool>& acts;            ///< For each row in no block: whether it has weight.
  std::vector<int> users;                   ///< How many blocks, and H, have each unknown.
};

/// A weight that couples consecutive rows of M. It puts terms into a reduced system in their place.
template <std::floating_point Scalar>
class BlockWeight {
 public:
  using Sparse = Eigen::SparseMatrix<Scalar>;

  Block rows;
  std::vector<int> columns;  ///< The unknowns that those rows have, ascending.
  /// Whether it eliminates those unknowns with its rows, so that the reduced system has neither.
  bool owns_columns = false;

  explicit BlockWeight(Block range) : rows(range) {}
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

  /// Settles `owns_columns`, before any large allocation. Returns the side of the dense matrix that
  /// the block adds to the system, or 0.
  virtual Index plan(const SystemPattern<Scalar>& /*pattern*/) { return 0; }
  virtual void lay_out(ReducedSystem<Scalar>& system, Scalar row_scale) = 0;
  virtual void fill(ReducedSystem<Scalar>& system) = 0;

  /// The two parts of a right side, or of a solution.
  struct Sides {
    Vector<Scalar>& top;
    Vector<Scalar>& bottom;
  };
  virtual void reduce(const Sides& right, const Sides& reduced) = 0;
  /// The top of `reduced` becomes x.
  virtual void recover(const Sides& right, const Sides& reduced, Vector<Scalar>& p) = 0;

  /// out = Mx - offsets, in these rows.
  void multiply(const Vector<Scalar>& x, const Vector<Scalar>& offsets, Vector<Scalar>& out) const {
    for (Index i = rows.start; i < rows.start + rows.size; ++i) {
      Scalar sum = -offsets[i];
      for (Entry entry(*matrix_, i); entry; ++entry) sum += entry.value() * x[entry.index()];
      out[i] = sum;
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
