#pragma once

#include <algorithm>
#include <utility>

#include "defbal/linear/detail/dense_cholesky.hpp"
#include "defbal/linear/detail/sparse_ldl.hpp"
#include "defbal/linear/detail/split_rows.hpp"

namespace defbal::detail {

/// Factors [H + F W F' + diag(shift), B; B', -1/W] as it stands, in an order that keeps it sparse.
/// The columns of F are the rows of M that are folded in, and those of B the ones that are kept.
template <std::floating_point Scalar>
class SparseKkt {
 public:
  using Sparse = Eigen::SparseMatrix<Scalar>;

  /// Returns the operations of a factorisation, or infinity if they exceed `most`.
  double analyze(const Sparse& hessian, const Sparse& folded, const Sparse& kept, double most,
                 SparseFactorization<Scalar> kind) {
    const Index size = hessian.cols() + kept.cols();
    typename SparseLdl<Scalar>::Entries entries;
    entries.reserve(size + hessian.nonZeros() / 2 + kept.nonZeros());
    const auto note = [&](Index i, Index j, Scalar /*value*/) { entries.emplace_back(i, j, 1); };
    for (Index i = 0; i < size; ++i) note(i, i, 1);
    visit_fixed(hessian, kept, note);
    const std::size_t without_pairs = entries.size();
    for (Index k = 0; k < folded.cols(); ++k) visit_pairs(folded, k, note);
    has_pairs_ = entries.size() > without_pairs;
    return ldl_.analyze(size, std::move(entries), most, kind);
  }

  void set_values(const Sparse& hessian, const Sparse& kept) {
    ldl_.values().setZero();
    visit_fixed(hessian, kept, [&](Index i, Index j, Scalar value) { ldl_.entry(i, j) = value; });
    fixed_ = ldl_.values();
  }

  /// `shift` has the diagonal of F W F' in it already. Returns whether the pivots are as they
  /// should be: positive beyond rounding above, and negative below.
  bool factor(const RowSet<Sparse>& folded, const RowSet<Sparse>& kept,
              const Vector<Scalar>& weights, Scalar c, const Vector<Scalar>& shift,
              Scalar reinforcement) {
    ldl_.values() = fixed_;
    for (Index k = 0; has_pairs_ && k < folded.size(); ++k) {
      const Scalar weight = c * weights[folded.numbers[k]];
      if (weight == 0) continue;
      visit_pairs(folded.columns, k,
                  [&](Index i, Index j, Scalar value) { ldl_.entry(i, j) += weight * value; });
    }
    const Index top = shift.size();
    for (Index j = 0; j < top; ++j) ldl_.diagonal(j) += shift[j];
    for (Index k = 0; k < kept.size(); ++k) {
      ldl_.diagonal(top + k) = -1 / (std::max)(c * weights[kept.numbers[k]], least_weight);
    }
    if (reinforcement > 0) ldl_.reinforce(reinforcement);
    bool sound = ldl_.factor();
    for (Index j = 0; sound && j < top; ++j)
      sound = ldl_.pivot(j) > least_pivot<Scalar> * ldl_.diagonal(j);
    for (Index k = 0; sound && k < kept.size(); ++k) sound = ldl_.pivot(top + k) < 0;
    return sound;
  }

  void solve_in_place(Vector<Scalar>& x, Vector<Scalar>& p) { ldl_.solve_in_place(x, p); }

 private:
  using Entry = typename Sparse::InnerIterator;

  /// Stands for 0, and leaves room for products of the entries.
  static constexpr Scalar least_weight =
      std::same_as<Scalar, float> ? Scalar(1e-25) : Scalar(1e-100);

  template <std::invocable<Index, Index, Scalar> Visit>
  static void visit_fixed(const Sparse& hessian, const Sparse& kept, Visit visit) {
    for (Index j = 0; j < hessian.cols(); ++j) {
      for (Entry entry(hessian, j); entry; ++entry) {
        if (entry.row() <= j) visit(entry.row(), j, entry.value());
      }
    }
    for (Index k = 0; k < kept.cols(); ++k) {
      for (Entry entry(kept, k); entry; ++entry)
        visit(entry.row(), hessian.cols() + k, entry.value());
    }
  }

  /// Of different entries of column k.
  template <std::invocable<Index, Index, Scalar> Visit>
  static void visit_pairs(const Sparse& folded, Index k, Visit visit) {
    for (Entry first(folded, k); first; ++first) {
      for (Entry second = first; ++second;)
        visit(first.row(), second.row(), first.value() * second.value());
    }
  }

  SparseLdl<Scalar> ldl_;
  bool has_pairs_ = false;
  Eigen::Array<Scalar, Eigen::Dynamic, 1> fixed_;
};

}  // namespace defbal::detail
