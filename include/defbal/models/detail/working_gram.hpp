#pragma once

#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "defbal/linear/detail/conjugate_gradient.hpp"
#include "defbal/models/detail/samples.hpp"
#include "defbal/models/detail/updated_cholesky.hpp"

namespace defbal::detail {

/// The Gram matrix of a working set of columns, for DualNewton. Its entries are cached and factored
/// while that pays; beyond, it is applied through the columns and solved by conjugate gradients.
template <Design D>
class WorkingGram {
 public:
  explicit WorkingGram(D& design) : design_(design), cached_(design.starts_with_gram()) {}

  Columns columns() const { return columns_; }
  bool is_cached() const { return cached_; }

  /// Takes the Gram matrix of all columns.
  void adopt(Matrix<double> gram) {
    columns_.resize(gram.cols());
    std::iota(columns_.begin(), columns_.end(), 0);
    gram_ = std::move(gram);
    diagonal_ = gram_.diagonal();
  }

  /// Columns that keep their position keep their entries.
  void set_columns(std::vector<Index> columns, const Vector<double>& norms) {
    std::vector<Index> changed;
    const auto count = std::ssize(columns);
    diagonal_.resize(count);
    for (Index k = 0; k < count; ++k) {
      if (k >= std::ssize(columns_) || columns[k] != columns_[k]) changed.push_back(k);
      diagonal_[k] = norms[columns[k]] * norms[columns[k]];
    }
    const auto before = std::ssize(std::exchange(columns_, std::move(columns)));
    cached_ = cached_ && design_.suits_gram(columns_);
    if (!cached_) return stop_caching();
    if (count > gram_.cols()) {
      const Index capacity = (count + std::min<Index>(count, 300) + 7) / 8 * 8;
      Matrix<double> larger(capacity, capacity);
      larger.topLeftCorner(before, before) = gram_.topLeftCorner(before, before);
      gram_ = std::move(larger);
    }
    design_.fill_gram(columns_, changed, gram_);
    for (const Index k : changed) cholesky_.invalidate(k);
  }

  const Vector<double>& diagonal() const { return diagonal_; }

  void add_product(const Vector<double>& v, Vector<double>& out) {
    if (!cached_) {
      product_.resize(v.size());
      apply_by_columns(sources(), v, product_);
      out += product_;
      return;
    }
    Combination sum(out.data(), out.size());
    for (Index k = 0; k < v.size(); ++k) {
      if (v[k] != 0) sum.add(v[k], &gram_(0, k));
    }
    sum.finish();
  }

  void solve(const ActiveSystem<double>& system, Vector<double>& e) {
    if (cached_) {
      product_ = system.point.cwiseAbs2().cwiseProduct(diagonal_);
      return cholesky_.solve(gram_, system, product_, e);
    }
    // In the order of the packed columns.
    std::vector<Index> order(columns_.size(), -1);
    for (Index k = 0; k < system.rhs.size(); ++k) order[ranks_[system.columns[k]]] = k;
    std::erase(order, -1);
    active_.clear();
    for (const Index k : order) active_.push_back(sources()[system.columns[k]]);

    const Vector<double> shift = system.shift(order);
    iteration_.set_diagonal(diagonal_(system.columns)(order) + shift);
    const auto product = [&](const Vector<double>& v, Vector<double>& out) {
      apply_by_columns(active_, v, out);
      out += shift.cwiseProduct(v);
    };
    product_.setZero(shift.size());
    iteration_.solve(product, system.rhs(order), system.reduction, product_);
    e.resize(shift.size());
    e(order) = product_;
  }

 private:
  static constexpr bool packs = requires(D& design, Columns columns) { design.packed(columns); };

  void stop_caching() {
    gram_.resize(0, 0);
    cholesky_ = {};
    ranks_.resize(columns_.size());
    std::iota(ranks_.begin(), ranks_.end(), 0);
    if constexpr (packs) {
      // By length, so that the processor foresees where each column ends.
      std::vector<Index> order = ranks_;
      std::sort(order.begin(), order.end(), [this](Index a, Index b) {
        return std::pair(design_.length(columns_[a]), a) <
               std::pair(design_.length(columns_[b]), b);
      });
      for (Index k = 0; k < std::ssize(order); ++k) {
        ranks_[order[k]] = k;
        order[k] = columns_[order[k]];
      }
      packed_.reset();
      packed_.emplace(design_.packed(order));
    }
  }

  /// The working set, as columns of the design that `apply_by_columns` reads.
  Columns sources() const { return packs ? ranks_ : columns_; }

  void apply_by_columns(Columns columns, const Vector<double>& v, Vector<double>& out) {
    D& source = packed_ ? *packed_ : design_;
    combination_.setZero(source.rows());
    source.add_columns(columns, v, combination_);
    source.correlate(columns, combination_, out);
  }

  D& design_;
  std::vector<Index> columns_;
  Vector<double> diagonal_;
  bool cached_;
  Matrix<double> gram_;
  UpdatedCholesky cholesky_;
  std::optional<D> packed_;
  std::vector<Index> ranks_;  // Where each column of the set is in packed_.
  std::vector<Index> active_;
  ConjugateGradient<double> iteration_;
  Vector<double> combination_, product_;
};

}  // namespace defbal::detail
