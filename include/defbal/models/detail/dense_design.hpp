#pragma once

#include <algorithm>
#include <vector>

#include "defbal/core/detail/matrix_map.hpp"
#include "defbal/models/detail/design.hpp"

namespace defbal::detail {

/// A dense Design. Columns are read in place, or transformed a piece at a time; sums are in double.
template <std::floating_point Scalar>
class DenseDesign final : public Design {
 public:
  using Map = DenseMap<Scalar, Eigen::ColMajor>;

  DenseDesign(const Map& map, Samples given)
      : Design(map.matrix(), map.rows() * map.cols(), std::move(given)),
        A_(map.matrix()),
        in_place_(std::same_as<Scalar, double> && !samples.weighted() && !samples.centred) {
    if (!in_place_) buffer_.resize(rows, 1);
  }

  void refuse_non_finite() const override { require_finite("A", A_); }
  void find_mean(Index j) override {
    if (samples.centred) means_[j] = samples.mean(A_.col(j));
  }
  Column column(Index j) override { return {piece(j, 0, rows, buffer_, 0), rows}; }

  ColumnStatistics statistics(const Vector<double>& b) override {
    ColumnStatistics result{Vector<double>(cols), Vector<double>(cols)};
    for (Index j = 0; j < cols; j += tile) {
      for (Index k = j; k < (std::min)(j + tile, cols); ++k) find_mean(k);
      const auto sums = dots<1, tile, true>({b.data()}, whole_columns<tile>(j), rows);
      for (Index k = 0; k < std::min<Index>(tile, cols - j); ++k) {
        result.slopes[j + k] = -sums[0][k];
        result.norms[j + k] = sums[1][k];
      }
    }
    return result;
  }

  Vector<double> combination(Columns columns, const Vector<double>& x) override {
    if (!in_place_) return Design::combination(columns, x);
    Vector<double> sum = Vector<double>::Zero(rows);
    add_combination(x, [&](Index k) { return column(columns[k]).values; }, rows, sum.data());
    return sum;
  }

  Vector<double> products(Columns columns, const Vector<double>& v) override {
    if (!in_place_) return Design::products(columns, v);
    const auto count = static_cast<Index>(columns.size());
    Vector<double> result(count);
    for (Index first = 0; first < count; first += tile) {
      Pointers<tile> group{};
      for (Index k = 0; k < tile; ++k)
        group[k] = column(columns[(std::min)(first + k, count - 1)]).values;
      const auto sums = dots<1, tile>({v.data()}, group, rows);
      std::copy_n(sums[0].begin(), std::min<Index>(tile, count - first), &result[first]);
    }
    return result;
  }

  void add_products(Columns columns, Index first, Matrix<double>& out) override {
    const auto count = static_cast<Index>(columns.size());
    const Index height = (std::min)(rows, block_height);
    Matrix<double> buffer(in_place_ ? 0 : height, count);
    // The last piece is repeated to fill a tile.
    std::vector<const double*> pieces(count + tile);
    for (Index start = 0; start < rows; start += height) {
      const Index length = (std::min)(height, rows - start);
      for (Index k = 0; k < count + tile; ++k) {
        pieces[k] = k < count ? piece(columns[k], start, length, buffer, k) : pieces[k - 1];
      }
      for (Index i = 0; i < count; i += tile) {
        const Pointers<tile> four{pieces[i], pieces[i + 1], pieces[i + 2], pieces[i + 3]};
        for (Index j = (std::max)(first, i), next = i + tile; j < count; j += tile_depth, ++next) {
          // Fetching the next four meanwhile makes memory and arithmetic overlap.
          const double* ahead = next < (std::min)(i + 2 * tile, count) ? pieces[next] : nullptr;
          Pointers<tile_depth> added{};
          std::copy_n(&pieces[j], tile_depth, added.begin());
          const auto sums = dots<tile_depth, tile>(added, four, length, ahead);
          for (Index k = 0; k < std::min<Index>(tile_depth, count - j); ++k) {
            for (Index l = 0; l < std::min<Index>(tile, count - i); ++l) {
              out(i + l, j + k - first) += sums[k][l];
            }
          }
        }
      }
    }
  }

 private:
  /// So many rows of a tile of columns stay in the nearest cache while the others go by.
  static constexpr Index block_height = 384;
  /// Columns that meet the vectors of a pass at once: enough sums to hide the latency of each.
  static constexpr int abreast = lanes == 4 ? 6 : lanes;

  void multiply(Index first, Index size, const Vector<double>& v, const Interleaved& several,
                Matrix<double>& out) override {
    for (Index j = 0; j < size && several.size() == 0; j += tile) {
      const auto sums = dots<1, tile>({v.data()}, whole_columns<tile>(first + j), rows);
      std::copy_n(sums[0].begin(), tile, &out(j, 0));
    }
    for (Index j = 0; j < size && several.size() > 0; j += abreast) {
      const auto sums = interleaved_dots<abreast>(whole_columns<abreast>(first + j), several, rows);
      for (int i = 0; i < widest_pass; ++i) {
        for (int k = 0; k < abreast; ++k) out(j + k, i) = sums[k][i];
      }
    }
  }

  /// Part of a transformed column, put into a column of `buffer` if it cannot be read in place.
  const double* piece(Index j, Index start, Index length, Matrix<double>& buffer, Index k) const {
    const Scalar* column = A_.col(j).data();
    if constexpr (std::same_as<Scalar, double>) {
      if (in_place_) return column + start;
    }
    samples.transform(column, mean(j), start, length, &buffer(0, k));
    return &buffer(0, k);
  }

  /// The last column is repeated to make up the count.
  template <int Count>
  Pointers<Count> whole_columns(Index first) {
    if (!in_place_ && buffer_.cols() < Count) buffer_.resize(rows, Count);
    Pointers<Count> group{};
    for (int k = 0; k < Count; ++k) {
      group[k] = piece((std::min)(first + k, cols - 1), 0, rows, buffer_, k);
    }
    return group;
  }

  typename Map::View A_;
  bool in_place_;
  Matrix<double> buffer_;
};

}  // namespace defbal::detail
