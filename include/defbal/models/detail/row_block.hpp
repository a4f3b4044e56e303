#pragma once

#include <algorithm>
#include <vector>

#include "defbal/models/detail/dots.hpp"

namespace defbal::detail {

/// The same rows of several columns: few enough to stay in the cache while all products are taken.
struct RowBlock {
  std::vector<const double*> pieces;
  Index start = 0;
  Index length = 0;
  bool is_continued = false;  ///< Whether each piece is followed in memory by the next block's.

  /// products(i, j - begin) += <pieces[i], pieces[j]>, for j >= begin and at least all i <= j.
  void add_upper_products(Index begin, Matrix<double>& products) const {
    const auto count = std::ssize(pieces);
    // Each tile also fetches one piece of the next block, so that memory and arithmetic overlap.
    Index fetched = is_continued ? 0 : count;
    for (Index i = 0; i < count; i += tile) {
      const Pointers<tile> left = group(i);
      for (Index j = (std::max)(begin, i); j < count; j += tile) {
        const double* ahead = fetched < count ? pieces[fetched++] + length : nullptr;
        if (j == i && i + tile <= count) {
          add_triangle(left, ahead, products.block<tile, tile>(i, i - begin));
          continue;
        }
        const auto sums = dots<tile, tile>(group(j), left, length, ahead);
        for (Index k = 0; k < std::min<Index>(tile, count - j); ++k) {
          for (Index l = 0; l < std::min<Index>(tile, count - i); ++l) {
            products(i + l, j + k - begin) += sums[k][l];
          }
        }
      }
    }
  }

  /// products[j] += <pieces[j], these rows of v>.
  void add_products(const Vector<double>& v, Vector<double>& products) const {
    const auto count = std::ssize(pieces);
    for (Index j = 0; j < count; j += tile) {
      const auto sums = dots<1, tile>({v.data() + start}, group(j), length);
      for (Index k = 0; k < std::min<Index>(tile, count - j); ++k) products[j + k] += sums[0][k];
    }
  }

  /// With all sizes known, the compiler drops the products below the diagonal.
  void add_triangle(const Pointers<tile>& four, const double* ahead,
                    Eigen::Block<Matrix<double>, tile, tile> products) const {
    const auto sums = dots<tile, tile>(four, four, length, ahead);
#pragma GCC unroll 16
    for (int k = 0; k < tile * tile; ++k) {
      if (k % tile <= k / tile) products(k % tile, k / tile) += sums[k / tile][k % tile];
    }
  }

  /// The last piece is repeated to fill a tile.
  Pointers<tile> group(Index first) const {
    Pointers<tile> four{};
    for (int k = 0; k < tile; ++k)
      four[k] = pieces[std::min<Index>(first + k, std::ssize(pieces) - 1)];
    return four;
  }
};

}  // namespace defbal::detail
