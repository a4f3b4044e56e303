#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "defbal/inner/detail/dual_newton.hpp"
#include "defbal/models/detail/dots.hpp"

namespace defbal::detail {

/// Solves in G_JJ + diag(shift) for a set J that changes a little at a time. The factor L is built
/// row by row, and its columns before the first member that left or changed are kept. Members
/// likely to leave are put last, so that most of it is.
class UpdatedCholesky {
 public:
  /// Says that this row and column of G have been replaced.
  void invalidate(Index index) {
    if (index < shifts_.size()) shifts_[index] = 0;
  }

  /// `firmness` ranks all indices of G by how likely they are to stay in J.
  void solve(const Matrix<double>& gram, const ActiveSystem<double>& system,
             const Vector<double>& firmness, Vector<double>& e) {
    const auto size = std::ssize(system.columns);
    reserve(gram.cols(), size);
    place_.assign(gram.cols(), absent);
    for (Index k = 0; k < size; ++k) place_[system.columns[k]] = k;
    update(gram, system, firmness);

    work_.resize(size);
    for (Index i = 0; i < size; ++i) work_[i] = system.rhs[place_[rows_[i].index]];
    substitute();
    e.resize(size);
    for (Index i = 0; i < size; ++i) e[place_[rows_[i].index]] = work_[i];
  }

  /// Solves in matrix + diag(shift) with a new factor. It reads only the upper triangle.
  void solve_anew(const Matrix<double>& matrix, const Vector<double>& shift,
                  const Vector<double>& rhs, Vector<double>& e) {
    reserve(rhs.size(), rhs.size());
    shifts_ = shift;
    rows_.clear();
    for (Index i = 0; i < rhs.size(); ++i) rows_.push_back({i, i, 0});
    for (Index first = 0; first < rhs.size(); first += tile) factor_rows(matrix, first);
    solve_again(rhs, e);
  }

  /// With the factor of `solve_anew`.
  void solve_again(const Vector<double>& rhs, Vector<double>& e) {
    work_ = rhs;
    substitute();
    e = work_;
  }

 private:
  static constexpr Index absent = -1;

  struct Row {
    Index index;    ///< In G.
    Index storage;  ///< Its column in storage_.
    Index valid;    ///< Leading entries that need no work.
  };

  double* entries(Index i) { return &storage_(0, rows_[i].storage); }

  void reserve(Index indices, Index size) {
    if (indices > shifts_.size()) shifts_.conservativeResizeLike(Vector<double>::Zero(indices));
    if (size <= storage_.cols()) return;
    const Index capacity = (size + size / 4 + 8) / 8 * 8;
    storage_.resize(capacity, capacity);
    inverse_pivots_.resize(capacity);
    rows_.clear();
    shifts_.setZero();
    free_.clear();
    for (Index k = capacity; k-- > 0;) free_.push_back(k);
  }

  void update(const Matrix<double>& gram, const ActiveSystem<double>& system,
              const Vector<double>& firmness) {
    const auto stays = [&](const Row& row) {
      return place_[row.index] != absent && system.shift[place_[row.index]] == shifts_[row.index];
    };
    const auto firmer = [&](const Row& a, const Row& b) {
      return firmness[a.index] > firmness[b.index];
    };
    const Index unchanged = std::find_if_not(rows_.begin(), rows_.end(), stays) - rows_.begin();
    if (unchanged == std::ssize(rows_) && rows_.size() == system.columns.size()) return;

    const Index kept = unchanged / tile * tile;
    Index count = kept;
    for (Index i = kept; i < std::ssize(rows_); ++i) {
      if (stays(rows_[i])) {
        rows_[count++] = {rows_[i].index, rows_[i].storage, kept};
      } else {
        free_.push_back(rows_[i].storage);
        shifts_[rows_[i].index] = 0;
      }
    }
    rows_.resize(count);
    for (const Index index : system.columns) {
      if (shifts_[index] != 0) continue;
      shifts_[index] = system.shift[place_[index]];
      rows_.push_back({index, free_.back(), 0});
      free_.pop_back();
    }
    std::sort(rows_.begin() + kept, rows_.begin() + count, firmer);
    std::sort(rows_.begin() + count, rows_.end(), firmer);
    for (Index first = kept; first < std::ssize(rows_); first += tile) factor_rows(gram, first);
  }

  /// Completes a tile of rows of L. The last row is repeated to fill it.
  void factor_rows(const Matrix<double>& gram, Index first) {
    const Index count = std::min<Index>(tile, std::ssize(rows_) - first);
    std::array<double*, tile> own{};
    Pointers<tile> left{};
    Pointers<tile> given{};
    for (Index r = 0; r < tile; ++r) {
      const Index i = first + (std::min)(r, count - 1);
      left[r] = own[r] = entries(i);
      given[r] = &gram(0, rows_[i].index);
    }

    for (Index j = rows_[first + count - 1].valid; j < first; j += tile) {
      const Pointers<tile> above{entries(j), entries(j + 1), entries(j + 2), entries(j + 3)};
      const auto sums = tile_dots(above, left, j);
      std::array<Eigen::Array4d, tile> block;
#pragma GCC unroll 4
      for (int c = 0; c < tile; ++c) {
        const Index index = rows_[j + c].index;
        block[c] = Eigen::Array4d(given[0][index] - sums[c][0], given[1][index] - sums[c][1],
                                  given[2][index] - sums[c][2], given[3][index] - sums[c][3]);
        for (int t = 0; t < c; ++t) block[c] -= above[c][j + t] * block[t];
        block[c] *= inverse_pivots_[j + c];
        for (int r = 0; r < tile; ++r) own[r][j + c] = block[c][r];
      }
    }

    const auto sums = tile_dots(left, left, first);
    for (Index c = 0; c < count; ++c) {
      const Index index = rows_[first + c].index;
      for (Index r = c; r < count; ++r) {
        double value = given[r][index] - sums[r][c];
        for (Index t = first; t < first + c; ++t) value -= own[r][t] * own[c][t];
        if (r == c) {
          // Only rounding can make the Schur complement of a Gram matrix negative.
          const double least = 4 * epsilon<double> * given[c][index];
          inverse_pivots_[first + c] = 1 / std::sqrt((std::max)(value, least) + shifts_[index]);
        }
        own[r][first + c] = value * inverse_pivots_[first + c];
      }
    }
  }

  /// work_ = (LL')^-1 work_, a tile of rows at a time.
  void substitute() {
    const Index size = work_.size();
    for (Index first = 0; first < size; first += tile) {
      Pointers<tile> rows{};
      for (Index r = 0; r < tile; ++r) rows[r] = entries((std::min)(first + r, size - 1));
      const auto sums = dots<1, tile>({work_.data()}, rows, first);
      for (Index i = first; i < (std::min)(first + tile, size); ++i) {
        double value = work_[i] - sums[0][i - first];
        for (Index t = first; t < i; ++t) value -= rows[i - first][t] * work_[t];
        work_[i] = value * inverse_pivots_[i];
      }
    }
    for (Index first = (size - 1) / tile * tile; first >= 0; first -= tile) {
      Eigen::Vector4d weights = Eigen::Vector4d::Zero();
      for (Index i = (std::min)(first + tile, size) - 1; i >= first; --i) {
        const double weight = weights[i - first] = -(work_[i] *= inverse_pivots_[i]);
        for (Index t = first; t < i; ++t) work_[t] += weight * entries(i)[t];
      }
      add_combination(weights, [&](Index k) { return entries(first + k); }, first, work_.data());
    }
  }

  std::vector<Row> rows_;
  Matrix<double> storage_;  // Each row of L is a column here, so that rows move without copying.
  std::vector<Index> free_;
  Vector<double> inverse_pivots_;
  Vector<double> shifts_;     // By index in G; 0 for one that is not in the factor.
  std::vector<Index> place_;  // By index in G: where it is in the system.
  Vector<double> work_;
};

}  // namespace defbal::detail
