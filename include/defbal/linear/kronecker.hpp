#pragma once

#include <algorithm>
#include <limits>
#include <utility>

#include "defbal/core/detail/for_each_entry.hpp"
#include "defbal/core/detail/map_work.hpp"
#include "defbal/linear/detail/entries.hpp"
#include "defbal/linear/detail/parts.hpp"

namespace defbal {
namespace detail {

/// Multiplies each column of a matrix by a map, or by its adjoint.
template <std::floating_point Scalar, LinearMap<Scalar> Map>
struct ColumnProducts {
  Map map;
  Index rows = map.rows();
  Index cols = map.cols();
  Vector<Scalar> x = Vector<Scalar>(cols);
  Vector<Scalar> y = Vector<Scalar>(rows);

  /// The operations for so many columns. Dense kernels take many at a fifth of one for each entry.
  double operations(const MapWork& work, Index columns) const {
    const auto count = static_cast<double>(columns);
    if (IdentityMap<Map>) return 0;
    if (!holds_matrix<Map> || storage_of<Map>() != Storage::dense) return count * work.product;
    return (std::max)(work.product, 0.2 * count * work.entries);
  }

  template <bool IsAdjoint, DenseMatrix In, DenseMatrix Out>
  void multiply(const In& in, Out out) {
    if constexpr (holds_matrix<Map> && IsAdjoint) {
      out.noalias() = map.matrix().transpose() * in;
    } else if constexpr (holds_matrix<Map>) {
      out.noalias() = map.matrix() * in;
    } else {
      for (Index j = 0; j < in.cols(); ++j) {
        if constexpr (IsAdjoint) {
          y = in.col(j);
          map.apply_adjoint(VectorIn<Scalar>(y), VectorOut<Scalar>(x));
        } else {
          x = in.col(j);
          map.apply(VectorIn<Scalar>(x), VectorOut<Scalar>(y));
        }
        out.col(j) = IsAdjoint ? x : y;
      }
    }
  }
};

}  // namespace detail

/// The Kronecker product of two matrices or maps. It takes a matrix X to B X A', both stored column
/// by column, without being formed. A named matrix is viewed.
///
///     Kronecker row_sums{Eigen::RowVectorXd::Ones(cols), Identity{rows}};
///
/// Only a method that factors forms its entries, once it has counted them.
template <std::move_constructible Left, std::move_constructible Right>
  requires detail::MapsOfOneScalar<Left, Right>
class Kronecker {
 public:
  using Scalar = detail::ScalarOfParts<Left, Right>;
  static constexpr bool is_implicit = true;

  template <class LeftSource, class RightSource>
  Kronecker(LeftSource&& A, RightSource&& B)
      : left_{detail::as_sized_map("A of Kronecker", std::forward<LeftSource>(A))},
        right_{detail::as_sized_map("B of Kronecker", std::forward<RightSource>(B))} {
    const double longest = static_cast<double>((std::max)(left_.rows, left_.cols)) *
                           static_cast<double>((std::max)(right_.rows, right_.cols));
    detail::require(longest < static_cast<double>((std::numeric_limits<Index>::max)()),
                    "the size of Kronecker", "less than the largest Index", longest);
    if constexpr (has_two_factors) between_.resize(right_.rows * left_.cols);
  }

  Index rows() const { return left_.rows * right_.rows; }
  Index cols() const { return left_.cols * right_.cols; }

  void apply(VectorIn<Scalar> x, VectorOut<Scalar> out) {
    detail::require_product_sizes(rows(), cols(), x.size(), out.size());
    const In from(x.data(), right_.cols, left_.cols);
    Out to(out.data(), right_.rows, left_.rows);
    if constexpr (has_two_factors) {
      Out between(between_.data(), right_.rows, left_.cols);
      right_.template multiply<false>(from, between);
      left_.template multiply<false>(between.transpose(), to.transpose());
    } else {
      multiply_one_side<false>(from, to);
    }
  }

  void apply_adjoint(VectorIn<Scalar> y, VectorOut<Scalar> out) {
    detail::require_product_sizes(rows(), cols(), out.size(), y.size());
    const In from(y.data(), right_.rows, left_.rows);
    Out to(out.data(), right_.cols, left_.cols);
    if constexpr (has_two_factors) {
      Out between(between_.data(), right_.rows, left_.cols);
      left_.template multiply<true>(from.transpose(), between.transpose());
      right_.template multiply<true>(between, to);
    } else {
      multiply_one_side<true>(from, to);
    }
  }

  detail::MapWork work() const {
    const detail::MapWork A = detail::work_of(left_.map);
    const detail::MapWork B = detail::work_of(right_.map);
    const double product = static_cast<double>(rows()) + right_.operations(B, left_.cols) +
                           left_.operations(A, right_.rows);
    if (!detail::Stored<Left> || !detail::Stored<Right>) return {product, detail::infinity<double>};
    constexpr auto storage = (std::min)(detail::storage_of<Left>(), detail::storage_of<Right>());
    const double entries = A.entries * B.entries;
    return {product, entries,
            A.forming + B.forming + detail::storing_cost<Scalar>(storage, entries)};
  }

  /// Built anew by each call: dense if both parts are, and otherwise sparse.
  auto matrix() const
    requires detail::Stored<Left> && detail::Stored<Right>
  {
    const double entries = work().entries;
    detail::require(entries <= most_entries, "the number of entries of Kronecker",
                    "at most 2^28, unless it is wrapped in LinearOperator", entries);
    const auto A = detail::plain_entries<Scalar>(left_.map);
    const auto B = detail::plain_entries<Scalar>(right_.map);
    if constexpr (detail::DenseMatrix<decltype(A)> && detail::DenseMatrix<decltype(B)>) {
      detail::Matrix<Scalar> result = detail::Matrix<Scalar>::Zero(rows(), cols());
      detail::for_each_entry(A, [&](Index i, Index j, Scalar a) {
        result.block(i * B.rows(), j * B.cols(), B.rows(), B.cols()) = a * B;
      });
      return result;
    } else {
      detail::BlockAssembly<Scalar> assembly;
      detail::for_each_entry(A, [&](Index i, Index j, Scalar a) {
        detail::for_each_entry(B, [&](Index k, Index l, Scalar b) {
          assembly.add_entry(i * B.rows() + k, j * B.cols() + l, a * b);
        });
      });
      return assembly.matrix(rows(), cols());
    }
  }

 private:
  using In = Eigen::Map<const detail::Matrix<Scalar>>;
  using Out = Eigen::Map<detail::Matrix<Scalar>>;

  static constexpr bool has_two_factors = !detail::IdentityMap<Left> && !detail::IdentityMap<Right>;
  /// Small parts can stand for more entries than memory holds, which deserves a clear error.
  static constexpr double most_entries = 1 << 28;

  template <bool IsAdjoint>
  void multiply_one_side(const In& from, Out& to) {
    if constexpr (detail::IdentityMap<Left>) {
      right_.template multiply<IsAdjoint>(from, to);
    } else {
      left_.template multiply<IsAdjoint>(from.transpose(), to.transpose());
    }
  }

  detail::ColumnProducts<Scalar, Left> left_;
  detail::ColumnProducts<Scalar, Right> right_;
  Vector<Scalar> between_;
};

template <class A, class B>
Kronecker(A&&, B&&) -> Kronecker<detail::MapOf<A>, detail::MapOf<B>>;

}  // namespace defbal
