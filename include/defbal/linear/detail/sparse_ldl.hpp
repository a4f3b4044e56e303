#pragma once

#include <algorithm>
#include <memory>
#include <numeric>
#include <vector>

#include "defbal/linear/detail/block_factorizer.hpp"
#include "defbal/linear/detail/dense_cholesky.hpp"
#include "defbal/linear/detail/minimum_degree.hpp"
#include "defbal/linear/detail/simplicial_factorizer.hpp"

namespace defbal::detail {

/// LDL' of quasi-definite matrices of one pattern, in an order that keeps the factor sparse.
template <std::floating_point Scalar>
class SparseLdl {
 public:
  using Sparse = Eigen::SparseMatrix<Scalar>;

  /// Orders a matrix, given by its upper triangle with all of the diagonal, and takes its values.
  /// Returns the cost of a factorisation, with infinite operations once they exceed `most`. Nothing
  /// of the factor's size is allocated.
  Cost analyze(const Sparse& upper, double most, SparseFactorization<Scalar> kind,
               const Deadline& deadline) {
    kind_ = kind;
    factorizer_ = {};
    order_.indices() = ordering_.order(upper, deadline);
    place_ = order_.inverse();
    permute(upper);
    set_values(upper);
    work_.resize(upper.cols());
    const FactorShape shape(upper_, most, deadline);
    ordering_.forget();
    blocks_ = shape.favours_blocks() ? shape.blocks() : std::vector<BlockSize>();
    return {shape.cost(), shape.bytes(sizeof(Scalar))};
  }

  /// From a compressed matrix of that pattern.
  void set_values(const Sparse& upper) {
    for (Index k = 0; k < values_.size(); ++k) values_[targets_[k]] = upper.valuePtr()[k];
  }

  /// Goes back to the values that were set.
  void restore() { upper_.coeffs() = values_; }

  /// Where an entry of the pattern is stored, from either triangle.
  int position(Index i, Index j) const {
    const auto [row, column] = std::minmax(place_.indices()[i], place_.indices()[j]);
    const int* const rows = upper_.innerIndexPtr();
    const int* const starts = upper_.outerIndexPtr() + column;
    return static_cast<int>(std::lower_bound(rows + starts[0], rows + starts[1], row) - rows);
  }
  Scalar& value(int position) { return upper_.valuePtr()[position]; }

  /// Adds `shift` to the diagonal, and factors. Returns whether the pivots are as they should be:
  /// the first `positives` positive beyond rounding, and the others negative.
  bool factor(const Vector<Scalar>& shift, Index positives, Scalar static_regularization,
              const Deadline& deadline) {
    const int* const order = order_.indices().data();
    for (Index j = 0; j < shift.size(); ++j) diagonal(j) += shift[order[j]];
    regularization_ = static_regularization;
    is_regularized_ = false;
    factor_as_is(deadline);
    if (!is_complete_) return false;
    bool sound = true;
    // The diagonal stands in for pivots that are not known.
    const Vector<Scalar>& pivots = factorizer_.own->pivots();
    for (Index j = 0; j < shift.size(); ++j) {
      const Scalar pivot = pivots.size() > 0 ? pivots[j] : diagonal(j);
      sound &= order[j] < positives ? pivot > least_pivot<Scalar> * diagonal(j) : pivot < 0;
    }
    return sound;
  }

  /// The right side and the solution are in two parts. It is NaN if the factorisation broke down.
  void solve_in_place(Vector<Scalar>& head, Vector<Scalar>& tail) {
    if (!factorizer_.own) factor_as_is(Deadline());
    const int* const head_place = place_.indices().data();
    const int* const tail_place = head_place + head.size();
    for (Index i = 0; i < head.size(); ++i) work_[head_place[i]] = head[i];
    for (Index i = 0; i < tail.size(); ++i) work_[tail_place[i]] = tail[i];
    if (is_complete_) {
      factorizer_.own->solve_in_place(work_);
    } else {
      work_.setConstant(not_a_number<Scalar>);
    }
    for (Index i = 0; i < head.size(); ++i) head[i] = work_[head_place[i]];
    for (Index i = 0; i < tail.size(); ++i) tail[i] = work_[tail_place[i]];
  }

 private:
  /// A factorisation cannot be copied, so a copy factors again when first used.
  struct Uncopied {
    Uncopied() = default;
    ~Uncopied() = default;
    Uncopied(const Uncopied& /*other*/) {}
    Uncopied& operator=(const Uncopied& other) {
      if (this != &other) own.reset();
      return *this;
    }

    std::unique_ptr<Factorizer<Scalar>> own;
  };

  /// Lays out the upper triangle in the new order. Taking it row by row sorts each column.
  void permute(const Sparse& upper) {
    struct Entry {
      int column, source;
    };
    const int size = static_cast<int>(upper.cols());
    const auto for_each_place = [&](auto visit) {
      for (int j = 0; j < size; ++j) {
        for (int at = upper.outerIndexPtr()[j]; at < upper.outerIndexPtr()[j + 1]; ++at) {
          const int a = place_.indices()[upper.innerIndexPtr()[at]];
          const int b = place_.indices()[j];
          visit((std::min)(a, b), Entry{(std::max)(a, b), at});
        }
      }
    };
    upper_.resize(size, size);
    upper_.resizeNonZeros(upper.nonZeros());
    int* const starts = upper_.outerIndexPtr();
    std::vector<int> next_in_row(size + 1);
    for_each_place([&](int row, Entry entry) {
      ++next_in_row[row + 1];
      ++starts[entry.column + 1];
    });
    std::partial_sum(next_in_row.begin(), next_in_row.end(), next_in_row.begin());
    std::partial_sum(starts, starts + size + 1, starts);
    std::vector<Entry> by_rows(upper.nonZeros());
    for_each_place([&](int row, Entry entry) { by_rows[next_in_row[row]++] = entry; });

    std::vector<int> next_in_column(starts, starts + size);
    targets_.resize(by_rows.size());
    values_.resize(upper.nonZeros());
    for (int row = 0, at = 0; row < size; ++row) {
      for (; at < next_in_row[row]; ++at) {
        const auto [column, source] = by_rows[at];
        targets_[source] = next_in_column[column]++;
        upper_.innerIndexPtr()[targets_[source]] = row;
      }
    }
  }

  Scalar& diagonal(Index j) { return upper_.valuePtr()[upper_.outerIndexPtr()[j + 1] - 1]; }

  /// Moves each diagonal entry away from zero by this share of all that elimination will add to it.
  /// Without that, a small entry is lost in their rounding, and may leave a pivot of zero.
  void regularize(Scalar share) {
    const int* const starts = upper_.outerIndexPtr();
    const Scalar* const entries = upper_.valuePtr();
    for (Index j = 0; j < upper_.cols(); ++j) {
      Scalar added = 0;
      for (int k = starts[j]; k < starts[j + 1] - 1; ++k)
        added += entries[k] * entries[k] * work_[upper_.innerIndexPtr()[k]];
      work_[j] = 1 / (std::abs(diagonal(j)) + added);
      diagonal(j) += std::copysign(share * added, diagonal(j));
    }
  }

  void factor_as_is(const Deadline& deadline) {
    is_complete_ = false;  // It stays so after an interruption.
    if (!factorizer_.own) factorizer_.own = make_factorizer(deadline);
    if (!factorizer_.own->set_regularization(regularization_) && regularization_ > 0 &&
        !std::exchange(is_regularized_, true))
      regularize(regularization_);
    is_complete_ = factorizer_.own->factor(upper_, deadline);
  }

  std::unique_ptr<Factorizer<Scalar>> make_factorizer(const Deadline& deadline) const {
    if (kind_.make) return kind_.make();
    if (blocks_.empty()) return std::make_unique<SimplicialFactorizer<Scalar>>(upper_, deadline);
    return std::make_unique<BlockFactorizer<Scalar>>(upper_, blocks_, deadline);
  }

  SparseFactorization<Scalar> kind_;
  MinimumDegree<Scalar> ordering_;
  Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int> order_, place_;
  Sparse upper_;
  Eigen::Array<Scalar, Eigen::Dynamic, 1> values_;
  std::vector<int> targets_;       // Where `permute` takes each value.
  std::vector<BlockSize> blocks_;  // Empty for a factor with little fill.
  Uncopied factorizer_;
  Scalar regularization_ = 0;
  bool is_regularized_ = false;  // Whether the diagonal has that share in it already.
  bool is_complete_ = false;
  Vector<Scalar> work_;
};

/// What an entry of a matrix costs in the ordering and the solves of a sparse factor.
inline constexpr double sparse_overhead = 100;

/// Some minutes of work.
inline constexpr double bearable_operations = 1e12;

/// Beyond so many operations, iterate: thousands of products with a matrix solve most systems.
inline double affordable_operations(double entries) { return (std::max)(1e8, 5e3 * entries); }

}  // namespace defbal::detail
