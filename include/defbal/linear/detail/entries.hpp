#pragma once

#include <Eigen/SparseCore>
#include <algorithm>
#include <cmath>
#include <type_traits>
#include <variant>

#include "defbal/core/detail/for_each_entry.hpp"
#include "defbal/linear/detail/block_assembly.hpp"

// One way to use a Hessian or a map, whether it is an Eigen matrix, Identity or a LinearMap.
namespace defbal::detail {

template <std::floating_point Scalar, Stored T>
decltype(auto) entries_of(const T& operand) {
  if constexpr (IdentityMap<T>) {
    return Eigen::SparseMatrix<Scalar>(Vector<Scalar>::Ones(operand.cols()).asDiagonal());
  } else if constexpr (DiagonalMatrix<T>) {
    return Eigen::SparseMatrix<Scalar>(operand);
  } else if constexpr (requires {
                         { operand.matrix() } -> DiagonalMatrix;
                       }) {
    return entries_of<Scalar>(operand.matrix());
  } else if constexpr (ExplicitMap<T>) {
    return operand.matrix();
  } else {
    return operand;
  }
}

template <std::floating_point Scalar, class T>
void multiply(T& operand, VectorIn<Scalar> x, VectorOut<Scalar> out) {
  if constexpr (LinearMap<T, Scalar>) {
    operand.apply(x, out);
  } else if constexpr (DiagonalMatrix<T>) {
    out = operand.diagonal().cwiseProduct(x);  // Eigen's product would copy the diagonal.
  } else {
    out.noalias() = operand * x;
  }
}

/// The diagonal of M' diag(weights) M.
template <EigenMatrix Rows>
Vector<typename Rows::Scalar> gram_diagonal(const Rows& matrix,
                                            const Vector<typename Rows::Scalar>& weights) {
  Vector<typename Rows::Scalar> diagonal(matrix.cols());
  if constexpr (DenseMatrix<Rows>) {
    for (Index j = 0; j < matrix.cols(); ++j) diagonal[j] = matrix.col(j).cwiseAbs2().dot(weights);
  } else {
    diagonal.noalias() = matrix.cwiseAbs2().transpose() * weights;
  }
  return diagonal;
}

/// A dense system may always have this many unknowns, and more if its data is as large.
inline constexpr Index modest_size = 4000;

/// Whether M'M is small enough to form. One long row of a sparse M is enough to fill it.
template <EigenMatrix Rows>
bool has_modest_gram(const Rows& matrix) {
  if constexpr (DenseMatrix<Rows>) {
    return matrix.cols() <= (std::max)(modest_size, 2 * matrix.rows());
  } else {
    Vector<double> lengths = Vector<double>::Zero(matrix.rows());
    for (Index outer = 0; outer < matrix.outerSize(); ++outer) {
      for (Eigen::InnerIterator<Rows> entry(matrix, outer); entry; ++entry) ++lengths[entry.row()];
    }
    return lengths.squaredNorm() <= (std::max)(1e7, 100 * lengths.sum());
  }
}

/// Eigen's plain matrix of that storage, by columns.
template <std::floating_point Scalar, Storage Kind>
using PlainEntries =
    std::conditional_t<Kind == Storage::sparse, Eigen::SparseMatrix<Scalar>, Matrix<Scalar>>;

/// The entries of a Hessian or a map, in a plain matrix.
template <std::floating_point Scalar, Stored T>
PlainEntries<Scalar, storage_of<T>()> plain_entries(const T& operand) {
  return entries_of<Scalar>(operand).template cast<Scalar>();
}

template <std::floating_point Scalar>
using SparseOrDense = std::variant<Eigen::SparseMatrix<Scalar>, Matrix<Scalar>>;

/// Writes the entries of a dense or diagonal symmetric matrix over those of a sparse one.
template <EntrySource Source, std::floating_point Scalar>
void copy_in_order(const Source& source, Eigen::SparseMatrix<Scalar>& out) {
  clear_to_size(out, source.cols(), source.cols());
  Index started = 0;
  for_each_entry(source, [&](Index i, Index j, auto value) {
    while (started <= j) out.startVec(started++);
    out.insertBack(i, j) = static_cast<Scalar>(value);
  });
  out.finalize();
}

/// Copies the entries of a Hessian, into the memory of the last copy.
template <std::floating_point Scalar, Stored Hessian>
void copy_hessian(const Hessian& hessian, SparseOrDense<Scalar>& out) {
  if constexpr (DenseMatrix<Hessian>) {
    if (out.index() != 1) out.template emplace<1>();
    std::get<1>(out) = hessian.template cast<Scalar>();
  } else if constexpr (SparseMatrix<Hessian>) {
    copy_sorted(hessian, std::get<0>(out));  // Being symmetric, it may be stored by rows.
  } else if constexpr (DiagonalMatrix<Hessian> || IdentityMap<Hessian>) {
    copy_in_order(hessian, std::get<0>(out));
  } else {
    copy_hessian(hessian.matrix(), out);
  }
}

#ifdef DEFBAL_SEPARATE_COMPILATION
extern template void sort_entries(Eigen::SparseMatrix<double>&);
extern template void copy_sorted(const Eigen::SparseMatrix<double>&, Eigen::SparseMatrix<double>&);
#endif

}  // namespace defbal::detail
