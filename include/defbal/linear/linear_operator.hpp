#pragma once

#include <concepts>
#include <functional>
#include <type_traits>
#include <utility>

#include "defbal/core/detail/map_work.hpp"
#include "defbal/linear/detail/parts.hpp"

namespace defbal {

/// A map from two lambdas: (x, out) sets out = Mx, and (y, out) sets out = M'y.
///
///     LinearOperator M{rows, cols, apply, apply_adjoint};
///
/// Made from a matrix or another map, it hides the entries, so that no solver forms or factors
/// them. A named matrix is viewed.
template <std::floating_point Real = double>
class LinearOperator {
 public:
  using Scalar = Real;
  using Product = std::function<void(VectorIn<Scalar>&, VectorOut<Scalar>&)>;

  LinearOperator(Index rows, Index cols, Product product, Product adjoint_product)
      : rows_(rows), cols_(cols), apply_(std::move(product)), adjoint_(std::move(adjoint_product)) {
    detail::require_non_negative("rows of LinearOperator", static_cast<double>(rows));
    detail::require_positive("cols of LinearOperator", static_cast<double>(cols));
    if (!apply_ || !adjoint_) detail::reject("a product of LinearOperator is an empty function");
  }

  template <LinearMap<Scalar> Map>
  explicit LinearOperator(Map map)
      : LinearOperator(
            map.rows(), map.cols(), [map](auto& x, auto& out) mutable { map.apply(x, out); },
            [map](auto& y, auto& out) mutable { map.apply_adjoint(y, out); }) {
    // To count a user's map would call the `matrix()` that is to be hidden.
    if constexpr (detail::CountsWork<Map> || detail::holds_matrix<Map>)
      work_.product = detail::work_of(map).product;
  }

  template <detail::AnyMatrix Source>
    requires std::same_as<typename detail::MapOf<Source>::Scalar, Scalar>
  explicit LinearOperator(Source&& matrix)  // NOLINT(bugprone-forwarding-reference-overload)
      : LinearOperator(
            detail::as_map("the matrix of LinearOperator", std::forward<Source>(matrix))) {}

  Index rows() const { return rows_; }
  Index cols() const { return cols_; }

  void apply(VectorIn<Scalar> x, VectorOut<Scalar> out) const {
    detail::require_product_sizes(rows(), cols(), x.size(), out.size());
    apply_(x, out);
  }
  void apply_adjoint(VectorIn<Scalar> y, VectorOut<Scalar> out) const {
    detail::require_product_sizes(rows(), cols(), out.size(), y.size());
    adjoint_(y, out);
  }

  detail::MapWork work() const { return work_; }

 private:
  Index rows_, cols_;
  Product apply_, adjoint_;
  detail::MapWork work_ = detail::unknown_work(rows_, cols_);
};

template <class Apply, class ApplyAdjoint>
LinearOperator(Index, Index, Apply, ApplyAdjoint) -> LinearOperator<std::conditional_t<
    std::invocable<Apply&, VectorIn<double>&, VectorOut<double>&>, double, float>>;
template <class Map>
LinearOperator(Map) -> LinearOperator<detail::MapScalar<detail::MapOf<Map>>>;

}  // namespace defbal
