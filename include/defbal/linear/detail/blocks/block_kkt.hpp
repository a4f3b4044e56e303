#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "defbal/core/detail/geometric_scaling.hpp"
#include "defbal/linear/detail/blocks/block_weight.hpp"
#include "defbal/linear/kkt_system.hpp"

namespace defbal::detail {

/// A KktSystem in which blocks of rows have a BlockWeight in place of their diagonal weights. Rows
/// that have never had a weight are left out.
template <std::floating_point Real>
class BlockKkt {
 public:
  using Scalar = Real;
  using Sparse = Eigen::SparseMatrix<Scalar>;

  BlockKkt(Index longest_folded_row, SparseFactorization<Scalar> factorization)
      : longest_folded_(longest_folded_row), kkt_(longest_folded_row, factorization) {}

  /// The rows of M as columns, and the blocks on them. Both are viewed. New values in the same
  /// pattern need only `equilibrate`.
  void set_rows(const Sparse& rows, std::vector<BlockWeight<Scalar>*> blocks) {
    rows_ = &rows;
    blocks_ = std::move(blocks);
    kinds_.assign(rows.cols(), Kind::idle);
    is_owned_.assign(rows.rows(), false);
    for (const BlockWeight<Scalar>* block : blocks_) {
      std::fill_n(kinds_.begin() + block->rows.start, block->rows.size, Kind::in_block);
      if (!block->owns_columns) continue;
      for (const int j : block->columns) is_owned_[j] = true;
    }
    is_laid_out_ = false;
  }

  void set_hessian(const Sparse& hessian) {
    is_laid_out_ &= assign_sorted(hessian, hessian_);
    has_new_hessian_ = true;
  }

  void set_deadline(const Deadline& deadline) {
    reduced_.deadline = deadline;
    kkt_.set_deadline(deadline);
  }

  /// The rows of a block get one scale, so they are equilibrated as one row with all their entries.
  /// Only the columns can even out the rows of a block, so their lengths are always found anew.
  void equilibrate(Scalar unit, Scalar gain, const Vector<Scalar>& /*column_lengths*/ = {}) {
    lengths_.assign(rows_->cols(), 1);
    for (const BlockWeight<Scalar>* block : blocks_) lengths_[block->rows.start] = block->rows.size;
    scales_.unit = unit;
    scales_.gain = gain;
    scales_.rows.resize(rows_->cols());
    join_rows(true, single_);
    join_rows(false, joined_);
    start_.fit(joined_.size(), rows_->rows(), [&](auto visit) {
      for_each_entry(joined_.columns, [&](Index j, Index k, Scalar v) { visit(k, j, v / gain); });
    });
    scales_.column_lengths.resize(rows_->rows());
    scales_.row_lengths.resize(joined_.size());
    for (Index j = 0; j < rows_->rows(); ++j) scales_.column_lengths[j] = start_.column_length(j);
    for (Index k = 0; k < joined_.size(); ++k) scales_.row_lengths[k] = start_.row_length(k);
    scales_.fit(hessian_, single_, joined_);
    for (const BlockWeight<Scalar>* block : blocks_) {
      const Scalar scale = scales_.rows[block->rows.start];
      scales_.rows.segment(block->rows.start, block->rows.size).setConstant(scale);
    }
    is_laid_out_ = false;
  }
  const Vector<Scalar>& column_scales() const { return scales_.columns; }
  const Vector<Scalar>& row_scales() const { return scales_.rows; }

  void set_weights(const Vector<Scalar>& weights) {
    weights_ = weights;
    for (Index i = 0; i < weights.size(); ++i) {
      if (kinds_[i] != Kind::idle || weights[i] < no_weight * scales_.unit) continue;
      kinds_[i] = Kind::acting;
      is_laid_out_ = false;
    }
  }

  /// Counts the operations of a factorisation without making one.
  double operations();

  void factor(Scalar c, const Vector<Scalar>& shift, Scalar static_regularization);

  /// These two act as those of KktSystem do, with the refinement in the reduced system.
  double solve(Vector<Scalar>& top, Vector<Scalar>& bottom, double accuracy, Vector<Scalar>& x,
               Vector<Scalar>& p) {
    reduce(top, bottom);
    const double error = kkt_.solve(top_, bottom_, accuracy, x_, p_);
    recover(top, bottom, x, p);
    return error;
  }
  void solve_in_place(Vector<Scalar>& x, Vector<Scalar>& p) {
    right_top_ = x;
    right_bottom_ = p;
    reduce(right_top_, right_bottom_);
    kkt_.solve_in_place(x_ = top_, p_ = bottom_);
    recover(right_top_, right_bottom_, x, p);
  }

 private:
  using Entry = typename Sparse::InnerIterator;
  enum class Kind : char { idle, acting, in_block };

  static constexpr Scalar no_weight = 1e-50;

  /// Joins each run of rows, and takes those with at most one entry, or the others. An unknown may
  /// occur several times in a joined row.
  void join_rows(bool single, RowSet<Sparse>& set) const {
    const int* const starts = rows_->outerIndexPtr();
    set.numbers.clear();
    for (Index i = 0; i < rows_->cols(); i += lengths_[i]) {
      if ((starts[i + lengths_[i]] - starts[i] <= 1) == single) set.numbers.push_back(i);
    }
    clear_to_size(set.columns, rows_->rows(), static_cast<Index>(set.numbers.size()));
    for (Index k = 0; const Index i : set.numbers) {
      set.columns.startVec(k);
      for (int at = starts[i]; at < starts[i + lengths_[i]]; ++at) {
        set.columns.insertBackByOuterInnerUnordered(k, rows_->innerIndexPtr()[at]) =
            rows_->valuePtr()[at];
      }
      ++k;
    }
    set.columns.finalize();
  }

  bool is_coupled(Index i) const {
    for (Entry entry(*rows_, i); entry; ++entry) {
      if (is_owned_[entry.index()]) return true;
    }
    return false;
  }

  void add_acting_rows(bool coupled) {
    for (Index i = 0; i < rows_->cols(); ++i) {
      if (kinds_[i] != Kind::acting || is_coupled(i) != coupled) continue;
      for (Entry entry(*rows_, i); entry; ++entry) {
        if (!is_owned_[entry.index()]) reduced_.add_entry(entry.index(), entry.value());
      }
      reduced_.end_row(scales_.rows[i], coupled ? -1 : longest_folded_);
      reduced_.sources.push_back(i);
    }
  }

  void lay_out() {
    reduced_.clear();
    reduced_.column_scales.assign(scales_.columns.begin(), scales_.columns.end());
    add_acting_rows(true);
    const Index coupled_rows = reduced_.rows();
    add_acting_rows(false);
    for (BlockWeight<Scalar>* block : blocks_)
      block->lay_out(reduced_, scales_.rows[block->rows.start]);
    reduced_.coupling.lay_out(coupled_rows);
    reduced_.hessian.lay_out(reduced_.cols(), &hessian_);
    reduced_.weights.resize(reduced_.rows());
    reduced_.shift.resize(reduced_.cols());

    kkt_.set_rows(reduced_rows(), {}, reduced_.longest_folded);
    reduced_scales_.unit = scales_.unit;
    reduced_scales_.rows = Vector<Scalar>::Map(reduced_.row_scales.data(), reduced_.rows());
    reduced_scales_.columns = Vector<Scalar>::Map(reduced_.column_scales.data(), reduced_.cols());
    kkt_.set_scales(reduced_scales_);
    is_laid_out_ = has_new_hessian_ = true;
  }

  auto reduced_rows() const {
    return Eigen::Map<const Eigen::SparseMatrix<Scalar, Eigen::RowMajor>>(
        reduced_.rows(), reduced_.cols(), std::ssize(reduced_.values), reduced_.starts.data(),
        reduced_.columns.data(), reduced_.values.data());
  }

  void reduce(Vector<Scalar>& top, Vector<Scalar>& bottom) {
    top_.setZero(reduced_.cols());
    for (Index j = 0; j < top.size(); ++j) top_[j] = is_owned_[j] ? 0 : top[j];
    bottom_.setZero(reduced_.rows());
    for (Index k = 0; k < std::ssize(reduced_.sources); ++k)
      bottom_[k] = bottom[reduced_.sources[k]];
    for (BlockWeight<Scalar>* block : blocks_) block->reduce({top, bottom}, {top_, bottom_});
  }

  void recover(Vector<Scalar>& top, Vector<Scalar>& bottom, Vector<Scalar>& x, Vector<Scalar>& p) {
    p.resize(bottom.size());
    for (BlockWeight<Scalar>* block : blocks_) block->recover({top, bottom}, {x_, p_}, p);
    x = x_.head(top.size());
    for (Index k = 0; k < std::ssize(reduced_.sources); ++k) p[reduced_.sources[k]] = p_[k];
    for (Index i = 0; i < p.size(); ++i) {
      if (kinds_[i] == Kind::idle) p[i] = weights_[i] * (rows_->col(i).dot(x) - bottom[i]);
    }
  }

  Index longest_folded_;
  const Sparse* rows_ = nullptr;
  std::vector<BlockWeight<Scalar>*> blocks_;
  std::vector<Kind> kinds_;
  std::vector<bool> is_owned_;
  Sparse hessian_;
  Equilibration<Scalar> scales_, reduced_scales_;
  // Work space for `equilibrate`.
  std::vector<Index> lengths_;
  RowSet<Sparse> single_, joined_;
  GeometricScaling start_;

  ReducedSystem<Scalar> reduced_;
  KktSystem<Sparse> kkt_;
  bool is_laid_out_ = false;
  bool has_new_hessian_ = false;
  Vector<Scalar> weights_, top_, bottom_, x_, p_, right_top_, right_bottom_;
};

template <std::floating_point Real>
double BlockKkt<Real>::operations() {
  lay_out();
  kkt_.set_hessian(reduced_.hessian.sum);
  kkt_.set_coupling(reduced_.coupling.sum);
  kkt_.set_weights(Vector<Scalar>::Ones(reduced_.rows()));
  return kkt_.is_direct() ? kkt_.operations() : infinity<double>;
}

template <std::floating_point Real>
void BlockKkt<Real>::factor(Scalar c, const Vector<Scalar>& shift, Scalar static_regularization) {
  if (!is_laid_out_) lay_out();
  for (Index k = 0; k < std::ssize(reduced_.sources); ++k)
    reduced_.weights[k] = c * weights_[reduced_.sources[k]];
  reduced_.shift.head(shift.size()) = shift;
  has_new_hessian_ |= !reduced_.hessian.is_empty();
  if (has_new_hessian_) reduced_.hessian.restart(hessian_);
  reduced_.coupling.restart();
  for (BlockWeight<Scalar>* block : blocks_) block->fill(reduced_);

  if (std::exchange(has_new_hessian_, false)) kkt_.set_hessian(reduced_.hessian.sum);
  kkt_.set_coupling(reduced_.coupling.sum);
  kkt_.set_row_values(reduced_.starts, reduced_.values);
  kkt_.set_weights(reduced_.weights);
  kkt_.factor(1, reduced_.shift, static_regularization);
}

#ifdef DEFBAL_SEPARATE_COMPILATION
extern template class BlockKkt<double>;
#endif

}  // namespace defbal::detail
