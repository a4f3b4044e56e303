#pragma once

#include <utility>
#include <vector>

#include "defbal/linear/conjugate_gradient.hpp"
#include "defbal/models/detail/samples.hpp"
#include "defbal/models/detail/updated_cholesky.hpp"

namespace defbal::detail {

/// The Gram matrix of a working set of columns, for DualNewton. Its entries are cached and factored
/// while that pays; beyond, it is applied through the columns and solved by conjugate gradients.
template <Design D>
class WorkingGram {
 public:
  explicit WorkingGram(D& design) : design_(design) {}

  Columns columns() const { return columns_; }
  bool is_cached() const { return cached_; }

  /// Takes a Gram matrix that is known already.
  void adopt(std::vector<Index> columns, Matrix<double> gram) {
    columns_ = std::move(columns);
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
    columns_ = std::move(columns);
    cached_ = cached_ && design_.suits_gram(columns_);
    if (!cached_) return gram_.resize(0, 0);
    if (count > gram_.cols()) gram_.conservativeResize((count + 7) / 8 * 8, (count + 7) / 8 * 8);
    design_.fill_gram(columns_, changed, gram_);
    for (const Index k : changed) cholesky_.invalidate(k);
  }

  const Vector<double>& diagonal() const { return diagonal_; }

  void add_product(const Vector<double>& v, Vector<double>& out) {
    if (!cached_) {
      product_.resize(v.size());
      apply_by_columns(columns_, v, product_);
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
    active_.clear();
    for (const Index k : system.columns) active_.push_back(columns_[k]);
    iteration_.set_diagonal(diagonal_(system.columns) + system.shift);
    const auto product = [&](const Vector<double>& v, Vector<double>& out) {
      apply_by_columns(active_, v, out);
      out += system.shift.cwiseProduct(v);
    };
    e.setZero(system.rhs.size());
    iteration_.solve(product, system.rhs, system.reduction, e);
  }

 private:
  void apply_by_columns(Columns columns, const Vector<double>& v, Vector<double>& out) {
    combination_.setZero(design_.rows());
    design_.add_columns(columns, v, combination_);
    design_.correlate(columns, combination_, out);
  }

  D& design_;
  std::vector<Index> columns_;
  Vector<double> diagonal_;
  bool cached_ = true;
  Matrix<double> gram_;
  UpdatedCholesky cholesky_;
  std::vector<Index> active_;
  ConjugateGradient<double> iteration_;
  Vector<double> combination_, product_;
};

}  // namespace defbal::detail
