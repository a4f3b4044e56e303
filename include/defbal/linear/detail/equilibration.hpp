#pragma once

#include <algorithm>
#include <cmath>

#include "defbal/linear/detail/split_rows.hpp"

namespace defbal::detail {

/// Ruiz's scales for [H / unit, M'; M, 0], which bring the largest entry of each row and column
/// near 1. Many scales do that, and the passes end near their start, so it matters where the
/// unknowns are in very different units. Folded rows take no part, and follow the columns.
template <std::floating_point Scalar>
class Equilibration {
 public:
  Vector<Scalar> columns, rows;
  Scalar unit = 1;
  Scalar gain = 1;  ///< A typical entry of M, which the columns take up first.
  /// The start divides the columns and the rows that are kept by these, unless they are empty.
  Vector<Scalar> column_lengths, row_lengths;

  /// `rows` must have an entry for each number in the two sets.
  template <EigenMatrix Hessian, EigenMatrix Entries>
  void fit(const Hessian& hessian, const RowSet<Eigen::SparseMatrix<Scalar>>& folded,
           const RowSet<Entries>& kept) {
    columns.setConstant(hessian.rows(), 1 / gain);
    Vector<Scalar>& scales = kept_scales_.setOnes(kept.size());
    by_column_.resize(columns.size() + rows.size());
    if (column_lengths.size() > 0) columns.array() /= column_lengths.array();
    if (row_lengths.size() > 0) scales.array() /= row_lengths.array();
    for (int pass = 0; pass < most_passes; ++pass) {
      by_row_.setZero(columns.size());
      raise_to_largest(hessian, [&](Index j) { return columns[j] / unit; });
      for (Index j = 0; j < columns.size(); ++j) {
        if (by_row_[j] < least_curvature * std::pow(gain * columns[j], 2)) by_row_[j] = 0;
      }
      raise_to_largest(kept.columns, [&](Index k) { return scales[k]; });
      if ((std::max)(rescale(by_row_, columns), rescale(by_column_, scales)) < close_enough) break;
    }
    kept.scatter(scales, rows);
    raise_to_largest(folded.columns, [](Index /*k*/) { return Scalar{1}; });
    for (Scalar& largest : by_column_.head(folded.size())) largest = largest > 0 ? 1 / largest : 1;
    folded.scatter(by_column_, rows);
  }

 private:
  static constexpr int most_passes = 10;  ///< Each halves the exponent of the spread.
  static constexpr Scalar close_enough = 2;
  /// In the unit. A column with less is as good as linear, and takes no scale from it.
  static constexpr double least_curvature = 1e-6;

  /// Takes the largest entries of diag(columns) A diag(scale(k)).
  template <EigenMatrix Entries, std::invocable<Index> Scale>
  void raise_to_largest(const Entries& matrix, Scale scale) {
    by_column_.head(matrix.cols()).setZero();
    if constexpr (DenseMatrix<Entries>) {
      for (Index k = 0; k < matrix.cols(); ++k) {
        const auto sizes = scale(k) * matrix.col(k).cwiseAbs().cwiseProduct(columns);
        by_row_ = by_row_.cwiseMax(sizes);
        by_column_[k] = sizes.maxCoeff();
      }
    } else {
      for (Index k = 0; k < matrix.cols(); ++k) {
        const Scalar own = scale(k);
        Scalar largest = 0;
        for (typename Entries::InnerIterator entry(matrix, k); entry; ++entry) {
          const Scalar size = std::abs(entry.value()) * columns[entry.index()] * own;
          by_row_[entry.index()] = (std::max)(by_row_[entry.index()], size);
          largest = (std::max)(largest, size);
        }
        by_column_[k] = largest;
      }
    }
  }

  /// Returns how far from 1 the worst was.
  static Scalar rescale(const Vector<Scalar>& largest, Vector<Scalar>& scales) {
    Scalar worst = 1;
    for (Index k = 0; k < scales.size(); ++k) {
      if (largest[k] == 0) continue;
      scales[k] /= std::sqrt(largest[k]);
      worst = (std::max)({worst, largest[k], 1 / largest[k]});
    }
    return worst;
  }

  Vector<Scalar> kept_scales_, by_row_, by_column_;
};

}  // namespace defbal::detail
