#pragma once

#include <memory>
#include <utility>

#include "defbal/linear/detail/entries.hpp"
#include "defbal/linear/detail/product_work.hpp"
#include "defbal/linear/detail/rank_update.hpp"
#include "defbal/linear/detail/spectrum_sum.hpp"

namespace defbal::detail {

/// A'A, or AA' if `of_rows`, in a plain matrix.
template <EigenMatrix Entries, EigenMatrix Rows>
Entries formed_gram(const Rows& A, bool of_rows, const Deadline& deadline) {
  const Index size = of_rows ? A.rows() : A.cols();
  if constexpr (DenseMatrix<Rows>) {
    Entries gram = Entries::Zero(size, size);
    of_rows ? rank_update(gram, A, deadline) : rank_update(gram, A.transpose(), deadline);
    gram.template triangularView<Eigen::StrictlyUpper>() = gram.transpose();
    return gram;
  } else {
    const Entries plain = A;
    const Entries transposed = plain.transpose();
    const Entries& left = of_rows ? plain : transposed;
    const Entries& right = of_rows ? transposed : plain;
    constexpr Index fewest_entries = 100'000;
    if (!deadline.interrupts() || plain.nonZeros() < fewest_entries) return left * right;
    // Slices of columns give the same bits, and the deadline may interrupt between them.
    constexpr Index slices = 16;
    Entries gram(size, size);
    for (Index k = 0; k < slices; ++k) {
      deadline.interrupt_if_passed();
      const Index first = k * size / slices;
      const Index width = (k + 1) * size / slices - first;
      const Entries slice = left * Entries(right.middleCols(first, width));
      gram.middleCols(first, width) = slice;
    }
    return gram;
  }
}

/// A'A, or AA' if `of_rows`, as a map. Its entries are computed when first asked for, and kept.
template <std::floating_point Real, LinearMap<Real> Map>
class Gram {
 public:
  using Scalar = Real;
  static constexpr bool is_implicit = ImplicitMap<Map>;

  Gram(Map map, bool of_rows) : map_(std::move(map)), of_rows_(of_rows) {}

  Map& factor() const { return map_; }
  void set_factor(Map map) {
    map_ = std::move(map);
    entries_.reset();
  }
  Index rows() const { return of_rows_ ? map_.rows() : map_.cols(); }
  Index cols() const { return rows(); }

  void apply(VectorIn<Scalar> x, VectorOut<Scalar> out) const {
    between_.resize(of_rows_ ? map_.cols() : map_.rows());
    if (of_rows_) {
      map_.apply_adjoint(x, VectorOut<Scalar>(between_));
      map_.apply(VectorIn<Scalar>(between_), out);
    } else {
      map_.apply(x, VectorOut<Scalar>(between_));
      map_.apply_adjoint(VectorIn<Scalar>(between_), out);
    }
  }
  void apply_adjoint(VectorIn<Scalar> y, VectorOut<Scalar> out) const { apply(y, out); }

  /// The eigenvalues are the squares of those of A'A, which is this map unless it is `of_rows`.
  GramSpectrum<Scalar> gram_spectrum() const
    requires HasGramSpectrum<Map, Scalar>
  {
    GramSpectrum<Scalar> spectrum = checked(map_.gram_spectrum());
    for (Scalar& eigenvalue : spectrum.eigenvalues) eigenvalue *= eigenvalue;
    return spectrum;
  }

  MapWork work() const {
    const MapWork A = work_of(map_);
    if constexpr (Stored<Map>) {
      if (entries_) return {2 * A.product, work_of(*entries_).entries};
      const Index depth = of_rows_ ? map_.cols() : map_.rows();
      // Dense kernels compute one triangle.
      const double share = storage_of<Map>() == Storage::dense ? 0.5 : 1;
      const MapWork own =
          formed_product_work<Scalar>(storage_of<Map>(), rows(), rows(),
                                      share * entry_counts(map_, depth, !of_rows_).squaredNorm());
      return {2 * A.product, own.entries, A.forming + own.forming};
    } else {
      return {2 * A.product, infinity<double>};
    }
  }

  /// Whether the entries are few enough to form.
  bool is_modest() const
    requires Stored<Map>
  {
    const auto& A = entries_of<Scalar>(map_);
    return of_rows_ ? has_modest_gram(A.transpose()) : has_modest_gram(A);
  }

  Vector<Scalar> diagonal() const
    requires Stored<Map>
  {
    const auto& A = entries_of<Scalar>(map_);
    return of_rows_ ? gram_diagonal(A.transpose(), Vector<Scalar>::Ones(A.cols()))
                    : gram_diagonal(A, Vector<Scalar>::Ones(A.rows()));
  }

  /// Computes the entries within the limits of a solve.
  void form(const Deadline& deadline) const
    requires Stored<Map>
  {
    if (entries_) return;
    deadline.admit("a Gram matrix", work().forming);
    const auto& A = entries_of<Scalar>(map_);
    entries_ = std::make_shared<const Entries>(formed_gram<Entries>(A, of_rows_, deadline));
  }

  const auto& matrix() const
    requires Stored<Map>
  {
    if (!entries_) form(Deadline());
    return *entries_;
  }

 private:
  using Entries = PlainEntries<Scalar, storage_of<Map>()>;

  // Work space and caches. Each solver has its own copy of a function, so threads share none.
  mutable Map map_;
  bool of_rows_;
  mutable Vector<Scalar> between_;
  mutable std::shared_ptr<const Entries> entries_;
};

#ifdef DEFBAL_SEPARATE_COMPILATION
extern template Matrix<double> formed_gram(const DenseMap<double, Eigen::ColMajor>::View&, bool,
                                           const Deadline&);
extern template Eigen::SparseMatrix<double> formed_gram(
    const SparseMap<Eigen::SparseMatrix<double>>::View&, bool, const Deadline&);
#endif

}  // namespace defbal::detail
