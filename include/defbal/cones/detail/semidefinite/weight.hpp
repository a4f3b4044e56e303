#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "defbal/cones/detail/semidefinite/symmetric_kronecker.hpp"
#include "defbal/linear/detail/blocks/block_weight.hpp"

namespace defbal::detail {

/// A weight on the n^2 rows of a symmetric matrix, by a SymmetricKronecker K that is never formed.
///
/// Mostly K is the weight, and the rows are folded into the Hessian as M'KM. But the matrix may be
/// a set of unknowns that only a few other rows A have. Then K is the inverse of the weight, those
/// unknowns are eliminated, and the few rows are coupled by AKA'.
template <std::floating_point Scalar>
class KroneckerWeight final : public BlockWeight<Scalar> {
 public:
  using Base = BlockWeight<Scalar>;
  using Base::columns;
  using Base::owns_columns;
  using Base::rows;
  using typename Base::Sides;
  using typename Base::Sparse;

  SymmetricKronecker<Scalar> product;

  KroneckerWeight(Block range, Index n) : Base(range), product(n), n_(n) {}

  Index mirror(Index k) const { return k / n_ + k % n_ * n_; }

  Index plan(const SystemPattern<Scalar>& pattern) override {
    Index side = std::ssize(columns);
    const auto is_unshared = [&](int j) { return pattern.users[j] == 1; };
    if (std::ranges::all_of(columns, is_unshared) && find_unknowns()) {
      Index others = 0;
      for (Index i = 0; i < std::ssize(pattern.acts); ++i)
        others += pattern.acts[i] && has_own_column(i) ? 1 : 0;
      owns_columns = others < side;
      side = (std::min)(side, others);
    }
    return side;
  }

  void lay_out(ReducedSystem<Scalar>& system, Scalar /*row_scale*/) override {
    std::vector<Eigen::Triplet<Scalar>> entries;
    clique_.clear();
    work_.resize(n_, n_);
    if (owns_columns) {
      list_other_rows(system.sources, entries);
    } else {
      clique_ = columns;
      for (Index k = 0; k < rows.size; ++k) {
        for (auto entry = this->row(k); entry; ++entry)
          entries.emplace_back(k, this->place_of(entry.index()), entry.value());
      }
    }
    matrices_.resize(rows.size, std::ssize(clique_));
    matrices_.setFromTriplets(entries.begin(), entries.end());
    product.set_matrices(matrices_);
    (owns_columns ? system.coupling : system.hessian).add_clique(clique_);
  }

  void fill(ReducedSystem<Scalar>& system) override {
    (owns_columns ? system.coupling : system.hessian).add(clique_, product.gram(system.deadline));
  }

  /// Adds M'V to x, for a V in the place of these rows.
  void add_adjoint(const Matrix<Scalar>& V, Vector<Scalar>& x) const { add_products(1, V, x); }

  void reduce(const Sides& right, const Sides& reduced) override {
    if (!owns_columns) {
      work_ = square(right.bottom);
      product.apply(work_);
      return add_products(1, work_, reduced.top);
    }
    spread(right.top, work_.data());
    product.apply(work_);
    add_products(-1, work_ += square(right.bottom), reduced.bottom);
  }

  void recover(const Sides& right, const Sides& reduced, Vector<Scalar>& p) override {
    if (!owns_columns) {
      work_ = -square(right.bottom);
      add_combination(1, reduced.top, work_.data());
      product.apply(work_);
      square(p) = work_;
      return;
    }
    spread(right.top, &p[rows.start]);
    add_combination(-1, reduced.bottom, &p[rows.start]);
    product.apply(work_ = square(p));
    work_ += square(right.bottom);
    for (Index k = 0; k < rows.size; ++k)
      reduced.top[this->row(k).index()] += inverse_entry(k) * work_(k);
  }

  auto square(Vector<Scalar>& v) const { return Matrix<Scalar>::Map(&v[rows.start], n_, n_); }
  auto square(const Vector<Scalar>& v) const { return Matrix<Scalar>::Map(&v[rows.start], n_, n_); }

 private:
  using typename Base::Entry;

  /// Whether each row has one unknown, which no other has but perhaps its mirror image, alike.
  bool find_unknowns() {
    if (this->entries() != rows.size) return false;
    row_of_column_.assign(this->matrix_->rows(), -1);
    for (Index k = 0; k < rows.size; ++k) {
      const Entry entry = this->row(k);
      if (!entry || entry.value() == 0) return false;
      const Index other = std::exchange(row_of_column_[entry.index()], k);
      if (other >= 0 && (other != mirror(k) || this->row(other).value() != entry.value()))
        return false;
    }
    return true;
  }

  bool has_own_column(Index i) const {
    for (Entry entry(*this->matrix_, i); entry; ++entry) {
      if (row_of_column_[entry.index()] >= 0) return true;
    }
    return false;
  }

  bool is_tied(Index k) const {
    return mirror(k) != k && this->row(mirror(k)).index() == this->row(k).index();
  }
  /// Entry k of the pseudo-inverse of these rows.
  Scalar inverse_entry(Index k) const { return (is_tied(k) ? 0.5 : 1) / this->row(k).value(); }

  /// The V with M'V = x in the own columns.
  void spread(const Vector<Scalar>& x, Scalar* V) const {
    for (Index k = 0; k < rows.size; ++k) V[k] = inverse_entry(k) * x[this->row(k).index()];
  }

  /// Lists that V for each row that has own columns.
  void list_other_rows(const std::vector<Index>& sources,
                       std::vector<Eigen::Triplet<Scalar>>& entries) {
    for (int i = 0; i < std::ssize(sources); ++i) {
      if (!has_own_column(sources[i])) continue;
      for (Entry entry(*this->matrix_, sources[i]); entry; ++entry) {
        const Index k = row_of_column_[entry.index()];
        if (k < 0) continue;
        const Scalar value = inverse_entry(k) * entry.value();
        entries.emplace_back(k, clique_.size(), value);
        if (is_tied(k)) entries.emplace_back(mirror(k), clique_.size(), value);
      }
      clique_.push_back(i);
    }
  }

  void add_products(Scalar sign, const Matrix<Scalar>& V, Vector<Scalar>& out) const {
    for_each_entry(matrices_,
                   [&](Index k, Index j, Scalar value) { out[clique_[j]] += sign * value * V(k); });
  }
  void add_combination(Scalar sign, const Vector<Scalar>& factors, Scalar* V) const {
    for_each_entry(matrices_, [&](Index k, Index j, Scalar value) {
      V[k] += sign * value * factors[clique_[j]];
    });
  }

  Index n_;
  std::vector<Index> row_of_column_;  // -1 for the others.
  std::vector<int> clique_;           // The unknowns or the rows that K couples.
  Sparse matrices_;                   // A column for each of those.
  Matrix<Scalar> work_;
};

}  // namespace defbal::detail
