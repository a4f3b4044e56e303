#pragma once

#include <algorithm>
#include <span>

#include "defbal/models/detail/dots.hpp"
#include "defbal/models/detail/samples.hpp"

namespace defbal::detail {

using Columns = std::span<const Index>;

struct ColumnStatistics {
  Vector<double> norms;
  Vector<double> slopes;  ///< -A'b, the gradient at 0.
};

/// Centring would fill a sparse column. So it keeps its `centre`, its component along the
/// intercept's column, and so do the vectors that it meets, in an entry after the last row.
struct Column {
  const double* values = nullptr;
  Index size = 0;
  const int* rows = nullptr;  ///< Null for a dense column.
  double centre = 0;

  auto stored() const { return Vector<double>::Map(values, size); }

  double squared_norm() const { return stored().squaredNorm() - centre * centre; }

  double dot(const Vector<double>& v) const {
    if (rows == nullptr) return dot_product(values, v.data(), size);
    double even = centre != 0 ? -centre * v[v.size() - 1] : 0;
    double odd = size % 2 != 0 ? values[0] * v[rows[0]] : 0;
    for (Index k = size % 2; k < size; k += 2) {
      even += values[k] * v[rows[k]];
      odd += values[k + 1] * v[rows[k + 1]];
    }
    return even + odd;
  }

  void add_to(Vector<double>& v, double weight) const {
    if (rows == nullptr) add_multiples<1>({weight}, {values}, size, v.data());
    for (Index k = 0; rows != nullptr && k < size; ++k) v[rows[k]] += weight * values[k];
    if (centre != 0) v[v.size() - 1] += weight * centre;
  }
};

/// A as the Samples transform it, by what the working-set method asks of it. The calls are virtual
/// because the entries of A, and not only its type, decide how it is best held.
class Design {
 public:
  static constexpr Index chunk = 240;  ///< The columns in a block of a pass; whole tiles.

  const Index rows, cols;
  const double entries;  ///< That are stored.
  const bool sparse;
  const Samples samples;

  virtual ~Design() = default;
  virtual void refuse_non_finite() const = 0;
  /// Must come before any other use of the column, if the samples are centred.
  virtual void find_mean(Index j) = 0;
  /// With the squares of the norms. It finds every mean.
  virtual ColumnStatistics statistics(const Vector<double>& b) = 0;
  /// Valid until the next call of any member.
  virtual Column column(Index j) = 0;
  /// products(i, j - first) += <columns[i], columns[j]>, for j >= first and at least all i <= j.
  virtual void add_products(Columns columns, Index first, Matrix<double>& products) = 0;

  double mean(Index j) const { return samples.centred ? means_[j] : 0; }

  /// A(:, columns) x
  virtual Vector<double> combination(Columns columns, const Vector<double>& x) {
    Vector<double> sum = Vector<double>::Zero(rows + 1);
    for (Index k = 0; k < x.size(); ++k) {
      if (x[k] != 0) column(columns[k]).add_to(sum, x[k]);
    }
    return without_centre(std::move(sum));
  }

  /// A(:, columns)' v
  virtual Vector<double> products(Columns columns, const Vector<double>& v) {
    const Vector<double> extended = with_centre(v);
    Vector<double> result(std::ssize(columns));
    for (Index k = 0; k < result.size(); ++k) result[k] = column(columns[k]).dot(extended);
    return result;
  }

  /// A vector as a Column meets it.
  Vector<double> with_centre(VectorIn<double> v) const {
    return (Vector<double>(rows + 1) << v, level_.size() > 0 ? level_.dot(v) : 0).finished();
  }

  /// The vector that a sum of Columns stands for.
  Vector<double> without_centre(Vector<double> sum) const {
    if (sum[rows] != 0) sum.head(rows) -= sum[rows] * level_;
    return sum.head(rows);
  }

  /// Calls visit(first, block) for the blocks of rows of A' vectors.
  template <std::copy_constructible Visitor>
  void pass(const Matrix<double>& vectors, Visitor visit) {
    const Index count = vectors.cols();
    const Vector<double> single = with_centre(vectors.col(0));
    Interleaved several = Interleaved::Zero(widest_pass, count > 1 ? rows + 1 : 0);
    for (Index i = 0; count > 1 && i < count; ++i) several.row(i) = with_centre(vectors.col(i));
    Matrix<double> block(chunk, widest_pass);
    for (Index first = 0; first < cols; first += chunk) {
      const Index size = (std::min)(chunk, cols - first);
      multiply(first, size, single, several, block);
      visit(first, block.topLeftCorner(size, count));
    }
  }

 protected:
  template <EigenMatrix View>
  Design(const View& A, Index stored, Samples given)
      : rows(A.rows()),
        cols(A.cols()),
        entries(static_cast<double>(stored)),
        sparse(SparseMatrix<View>),
        samples(std::move(given)),
        means_(samples.centred ? cols : 0) {}

  /// `size` rows of A'v, or of A' times the `several` if there are any.
  virtual void multiply(Index first, Index size, const Vector<double>& v,
                        const Interleaved& several, Matrix<double>& out) = 0;

  Vector<double> means_;
  Vector<double> level_;  // The intercept's column at unit length, if any column has a centre.
};

}  // namespace defbal::detail
