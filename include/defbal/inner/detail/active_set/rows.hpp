#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "defbal/core/concepts.hpp"
#include "defbal/linear/detail/panel.hpp"

namespace defbal::detail {

/// The rows of M with their terms of g, and their state in the dual active-set method. A row with a
/// single entry is a bound on x, and takes no product.
template <std::floating_point Real>
class BoundedRows {
 public:
  using Dense = Panel<Real>;

  struct Row {
    Shape<Real> shape;    ///< The term about 0. Its slope and curvature join the objective.
    Real multiplier = 0;  ///< That of its bounds alone.
    Real least = 0;       ///< The limits of that multiplier, while the row is held at a bound.
    Real most = 0;
    Real entry = 0;
    int column = -1;  ///< Where its only entry is, if it has no other.
    bool is_working = false;
    bool is_gathered = false;

    Real smooth_slope(Real at) const { return shape.slope + shape.curvature * at; }
  };

  BoundedRows(Index m, Index n) : rows_(m), size_(m), cols_(n), vectors_(m, vector_count) {}

  Index size() const { return size_; }
  Index cols() const { return cols_; }
  Row& operator[](Index i) { return rows_[i]; }
  const Row& operator[](Index i) const { return rows_[i]; }

  Real value(Index i) const { return vectors_[values][i]; }
  /// The values at which the multiplier is a subgradient. They are equal while the row is held.
  Real low(Index i) const { return vectors_[lows][i]; }
  Real high(Index i) const { return vectors_[highs][i]; }
  /// As in the stopping test.
  Real length(Index i) const { return vectors_[lengths][i]; }
  Real inverse_length(Index i) const { return vectors_[inverse_lengths][i]; }

  void take_identity() {
    bounds_end_ = size();
    for (Index i = 0; i < size(); ++i) {
      rows_[i].column = static_cast<int>(i);
      rows_[i].entry = 1;
    }
  }

  /// `fill` adds M to the matrix of zeros that it is given.
  template <std::invocable<Dense&> Fill>
  void take_entries(Fill fill) {
    columns_.set_zero(size(), cols_);
    gathered_.resize(cols_, size());
    fill(columns_);
    top_ = bottom_ = bounds_end_ = 0;
    for (Index i = 0; i < size(); ++i) {
      Index first = 0;
      while (first + 1 < cols_ && columns_[first][i] == 0) ++first;
      Index next = first + 1;
      while (next < cols_ && columns_[next][i] == 0) ++next;
      rows_[i].column = next == cols_ ? static_cast<int>(first) : -1;
      rows_[i].entry = columns_[first][i];
      rows_[i].is_gathered = false;
      if (next == cols_) {
        bounds_end_ = i + 1;
        continue;
      }
      if (bottom_ == 0) top_ = i & -Dense::lanes;
      bottom_ = Dense::padded(i + 1);
    }
  }

  /// Row i in consecutive entries, for one that is no bound on x.
  const Real* entries(Index i) {
    Real* const a = gathered_[i];
    if (std::exchange(rows_[i].is_gathered, true)) return a;
    for (Index j = 0; j < cols_; ++j) a[j] = columns_[j][i];
    std::fill(a + cols_, a + gathered_.height(), 0);
    return a;
  }

  Real product(Index i, const Real* v) {
    const Row& row = rows_[i];
    return row.column < 0 ? Dense::dot(entries(i), v, gathered_.height())
                          : row.entry * v[row.column];
  }

  /// out += factor a and terms += |factor a|, for row i.
  void add(Index i, Real factor, Real* out, Real* terms) {
    const Row& row = rows_[i];
    if (row.column < 0)
      return Dense::add_with_terms(factor, entries(i), out, terms, gathered_.height());
    out[row.column] += factor * row.entry;
    terms[row.column] += std::abs(factor * row.entry);
  }

  /// |M| |v|, which holds until the next call.
  const Real* terms(const Real* v) {
    Real* const out = vectors_[scratch];
    std::fill_n(out, vectors_.height(), 0);
    for (Index j = 0; j < cols_ && bottom_ > 0; ++j)
      Dense::add_magnitudes(v[j], columns_[j] + top_, out + top_, bottom_ - top_);
    for_each_bound([&](Index i, const Row& row) { out[i] = std::abs(row.entry * v[row.column]); });
    return out;
  }

  void set_lengths(const Real* inverse_column_units) {
    const Real* const sums = terms(inverse_column_units);
    longest_ = 0;
    for (Index i = 0; i < size(); ++i) {
      vectors_[lengths][i] = sums[i] > 0 ? sums[i] : 1;
      vectors_[inverse_lengths][i] = 1 / length(i);
      longest_ = (std::max)(longest_, length(i));
    }
  }
  Real longest() const { return longest_; }

  void clear_values() { std::fill_n(vectors_[values], vectors_.height(), 0); }

  void set_values(const Real* x) {
    Real* const out = vectors_[values];
    columns_.template combine<false>(1, {0, cols_, x}, out, top_, bottom_);
    for_each_bound([&](Index i, const Row& row) { out[i] = row.entry * x[row.column]; });
  }

  /// The row that may enter and is most violated, over its length, by more than `least`; or -1.
  Index most_violated(Real least) {
    Real* const found = vectors_[violations];
    const Real most = Dense::weighted_violations(vectors_[values], vectors_[lows], vectors_[highs],
                                                 vectors_[prices], found, vectors_.height());
    return most > least ? std::find(found, found + size(), most) - found : -1;
  }

  /// The row that was next in that search, if it has kept much of its violation at this x; or -1.
  /// That saves a product with all of M, which is worth it only for long rows.
  Index next_violated(const Real* x, Real least) {
    constexpr Index least_length = 40;
    constexpr int most_trials = 3;
    if ((bottom_ - top_) * cols_ < least_length * size()) return -1;
    Real* const found = vectors_[violations];
    for (int trial = 0; trial <= most_trials; ++trial) {
      const Index i = std::max_element(found, found + size()) - found;
      const Real before = std::exchange(found[i], 0);
      if (!(before > least)) break;
      const Real at = product(i, x);
      const Real now = vectors_[prices][i] * (std::max)(low(i) - at, at - high(i));
      if (now > (std::max)(least, before / 2)) return i;
    }
    return -1;
  }

  /// Takes a row out of the working set. A multiplier other than 0 is the weight of a soft bound,
  /// and the row then belongs beyond that bound.
  void release(Index i) {
    Row& row = rows_[i];
    const Real p = row.multiplier;
    vectors_[lows][i] = p > 0 ? row.shape.upper : p < 0 ? -infinity<Real> : row.shape.lower;
    vectors_[highs][i] = p < 0 ? row.shape.lower : p > 0 ? infinity<Real> : row.shape.upper;
    row.is_working = false;
    let_enter(i, true);
  }

  void set_limits(Index i, Real bound) {
    Row& row = rows_[i];
    row.least = bound == row.shape.lower ? -row.shape.below : 0;
    row.most = bound == row.shape.upper ? row.shape.above : 0;
  }

  void hold_at(Index i, Real bound) {
    vectors_[lows][i] = vectors_[highs][i] = bound;
    let_enter(i, false);
  }

  void let_enter(Index i, bool may) { vectors_[prices][i] = may ? inverse_length(i) : 0; }

 private:
  enum { values, lows, highs, prices, violations, lengths, inverse_lengths, scratch, vector_count };

  template <std::invocable<Index, const Row&> Visit>
  void for_each_bound(Visit visit) const {
    for (Index i = 0; i < bounds_end_; ++i) {
      if (rows_[i].column >= 0) visit(i, rows_[i]);
    }
  }

  std::vector<Row> rows_;
  Index size_, cols_;
  Dense vectors_, columns_;
  Dense gathered_;              // Column i holds row i, once that has been asked for.
  Index top_ = 0, bottom_ = 0;  // The packets of rows that are not all bounds on x.
  Index bounds_end_ = 0;        // No later row is one.
  Real longest_ = 0;
};

}  // namespace defbal::detail
