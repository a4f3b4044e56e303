#pragma once

#include <algorithm>
#include <utility>

#include "defbal/linear/detail/entries.hpp"
#include "defbal/linear/detail/parts.hpp"
#include "defbal/linear/detail/product_work.hpp"

namespace defbal {

/// The product AB of two matrices or maps: x -> A(Bx). A named matrix is viewed.
///
///     Composition second_differences{Differences1D{n - 1}, Differences1D{n}};
template <std::move_constructible Left, std::move_constructible Right>
  requires detail::MapsOfOneScalar<Left, Right>
class Composition {
 public:
  using Scalar = detail::ScalarOfParts<Left, Right>;
  static constexpr bool is_implicit = true;

  template <class LeftSource, class RightSource>
  Composition(LeftSource&& A, RightSource&& B)
      : left_(detail::as_sized_map("A of Composition", std::forward<LeftSource>(A))),
        right_(detail::as_sized_map("B of Composition", std::forward<RightSource>(B))),
        rows_(left_.rows()),
        cols_(right_.cols()),
        between_(right_.rows()) {
    detail::require_size("the number of rows of B of Composition", right_.rows(),
                         "that of the columns of A", left_.cols());
  }

  Index rows() const { return rows_; }
  Index cols() const { return cols_; }

  void apply(VectorIn<Scalar> x, VectorOut<Scalar> out) {
    detail::require_product_sizes(rows(), cols(), x.size(), out.size());
    right_.apply(x, VectorOut<Scalar>(between_));
    left_.apply(VectorIn<Scalar>(between_), out);
  }
  void apply_adjoint(VectorIn<Scalar> y, VectorOut<Scalar> out) {
    detail::require_product_sizes(rows(), cols(), out.size(), y.size());
    left_.apply_adjoint(y, VectorOut<Scalar>(between_));
    right_.apply_adjoint(VectorIn<Scalar>(between_), out);
  }

  detail::MapWork work() const {
    const detail::MapWork A = detail::work_of(left_);
    const detail::MapWork B = detail::work_of(right_);
    detail::MapWork own{.entries = detail::infinity<double>};
    if constexpr (storage != detail::Storage::none) {
      const double multiplications = detail::entry_counts(left_, between_.size(), false)
                                         .dot(detail::entry_counts(right_, between_.size(), true));
      own = detail::formed_product_work<Scalar>(storage, rows_, cols_, multiplications);
    }
    return {A.product + B.product, own.entries, A.forming + B.forming + own.forming};
  }

  /// Built anew by each call: dense if a part is dense, and otherwise sparse.
  auto matrix() const
    requires detail::Stored<Left> && detail::Stored<Right>
  {
    return detail::PlainEntries<Scalar, storage>(detail::plain_entries<Scalar>(left_) *
                                                 detail::plain_entries<Scalar>(right_));
  }

 private:
  static constexpr detail::Storage storage = detail::joint_storage<Left, Right>;

  Left left_;
  Right right_;
  Index rows_, cols_;
  Vector<Scalar> between_;
};

template <class A, class B>
Composition(A&&, B&&) -> Composition<detail::MapOf<A>, detail::MapOf<B>>;

}  // namespace defbal
