#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "defbal/linear/detail/sparse_ldl.hpp"
#include "defbal/linear/detail/split_rows.hpp"

namespace defbal::detail {

/// Factors [H + F W F' + diag(shift), B; B', -1/W - E] as it stands, in an order that keeps it
/// sparse. The columns of F are the rows of M that are folded in, and those of B the ones that are
/// kept. E couples the first of those.
template <std::floating_point Scalar>
class SparseKkt {
 public:
  using Sparse = Eigen::SparseMatrix<Scalar>;

  /// Also takes the values. Returns the cost of a factorisation; beyond `most` operations, they are
  /// infinite.
  Cost analyze(const Sparse& hessian, const Sparse& folded, const Sparse& kept,
               const Sparse& coupling, double most, SparseFactorization<Scalar> kind,
               const Deadline& deadline) {
    std::vector<Eigen::Triplet<Scalar>> pairs;
    for (Index k = 0; k < folded.cols(); ++k)
      visit_pairs(folded, k, [&](Index i, Index j, Scalar) { pairs.emplace_back(i, j, 0); });
    as_sparse_count(std::ssize(pairs));
    Sparse zeros(hessian.rows(), hessian.cols());
    if (!pairs.empty()) zeros.setFromTriplets(pairs.begin(), pairs.end());
    padded_ = pairs.empty() ? Sparse() : Sparse(hessian + zeros);
    write_fixed_part(hessian, kept, coupling);
    const Cost cost = ldl_.analyze(upper_, most, kind, deadline);
    positions_.clear();
    for (const auto& pair : pairs) positions_.push_back(ldl_.position(pair.row(), pair.col()));
    return cost;
  }

  void set_values(const Sparse& hessian, const Sparse& kept, const Sparse& coupling) {
    if (padded_.size() > 0) {
      padded_.coeffs().setZero();
      for_each_entry(hessian, [&](Index i, Index j, Scalar v) { padded_.coeffRef(i, j) = v; });
    }
    write_fixed_part(hessian, kept, coupling);
    ldl_.set_values(upper_);
  }

  /// `shift` has the diagonal of F W F' in it already. Returns whether the pivots are sound.
  bool factor(const RowSet<Sparse>& folded, const RowSet<Sparse>& kept,
              const Vector<Scalar>& weights, Scalar c, const Vector<Scalar>& shift,
              Scalar static_regularization, const Deadline& deadline) {
    ldl_.restore();
    const int* position = positions_.data();
    for (Index k = 0; !positions_.empty() && k < folded.size(); ++k) {
      const Scalar weight = c * weights[folded.numbers[k]];
      visit_pairs(folded.columns, k,
                  [&](Index, Index, Scalar value) { ldl_.value(*position++) += weight * value; });
    }
    const Index top = shift.size();
    diagonal_.resize(top + kept.size());
    diagonal_.head(top) = shift;
    for (Index k = 0; k < kept.size(); ++k)
      diagonal_[top + k] = -1 / (std::max)(c * weights[kept.numbers[k]], least_weight);
    return ldl_.factor(diagonal_, top, static_regularization, deadline);
  }

  void solve_in_place(Vector<Scalar>& x, Vector<Scalar>& p) { ldl_.solve_in_place(x, p); }

 private:
  using Entry = typename Sparse::InnerIterator;

  /// Stands for 0, and leaves room for products of the entries.
  static constexpr Scalar least_weight =
      std::same_as<Scalar, float> ? Scalar(1e-25) : Scalar(1e-100);

  /// The upper triangle of [H, B; B', -E], with zeros stored where the rest will go.
  void write_fixed_part(const Sparse& hessian, const Sparse& kept, const Sparse& coupling) {
    const Sparse& top = padded_.size() > 0 ? padded_ : hessian;
    const Index size = top.cols() + kept.cols();
    upper_.resize(size, size);
    const std::int64_t entries = std::int64_t{size} + top.nonZeros() - hessian.nonZeros() / 2 +
                                 kept.nonZeros() + coupling.nonZeros() / 2;
    upper_.reserve(as_sparse_count(entries));
    for (Index j = 0; j < size; ++j) {
      upper_.startVec(j);
      Scalar diagonal = 0;
      const auto copy = [&](Entry entry, Index first_row, Scalar sign) {
        for (; entry; ++entry) {
          const Index i = first_row + entry.row();
          if (i < j) upper_.insertBackByOuterInnerUnordered(j, i) = sign * entry.value();
          if (i == j) diagonal = sign * entry.value();
        }
      };
      const Index k = j - top.cols();
      copy(k < 0 ? Entry(top, j) : Entry(kept, k), 0, 1);
      if (k >= 0 && k < coupling.cols()) copy(Entry(coupling, k), top.cols(), -1);
      upper_.insertBackByOuterInnerUnordered(j, j) = diagonal;
    }
    upper_.finalize();
  }

  /// Visits each pair of different entries of column k.
  template <std::invocable<Index, Index, Scalar> Visit>
  static void visit_pairs(const Sparse& folded, Index k, Visit visit) {
    for (Entry first(folded, k); first; ++first) {
      for (Entry second = first; ++second;)
        visit(first.row(), second.row(), first.value() * second.value());
    }
  }

  SparseLdl<Scalar> ldl_;
  Sparse padded_;               // H with the pattern of F F' above the diagonal, if there is one.
  Sparse upper_;                // The part that has no weights, in the given order.
  std::vector<int> positions_;  // Where each pair that is visited is stored.
  Vector<Scalar> diagonal_;
};

}  // namespace defbal::detail
