#pragma once

#include <utility>

#include "defbal/core/detail/map_work.hpp"
#include "defbal/linear/detail/entries.hpp"
#include "defbal/linear/detail/parts.hpp"

namespace defbal {

/// The transpose of a matrix or a map. That of a Stack puts maps side by side.
///
///     Adjoint divergence{Differences2D{rows, cols}};
template <std::move_constructible Map>
  requires LinearMap<Map, detail::MapScalar<Map>>
class Adjoint {
 public:
  using Scalar = detail::MapScalar<Map>;
  static constexpr bool is_implicit = detail::ImplicitMap<Map>;

  template <class Source>
    requires std::same_as<detail::MapOf<Source>, Map>
  explicit Adjoint(Source&& source)  // NOLINT(bugprone-forwarding-reference-overload)
      : map_(detail::as_sized_map("the map of Adjoint", std::forward<Source>(source))),
        rows_(map_.cols()),
        cols_(map_.rows()) {}

  Index rows() const { return rows_; }
  Index cols() const { return cols_; }

  void apply(VectorIn<Scalar> x, VectorOut<Scalar> out) {
    detail::require_product_sizes(rows(), cols(), x.size(), out.size());
    map_.apply_adjoint(x, out);
  }
  void apply_adjoint(VectorIn<Scalar> y, VectorOut<Scalar> out) {
    detail::require_product_sizes(rows(), cols(), out.size(), y.size());
    map_.apply(y, out);
  }

  detail::MapWork work() const { return detail::work_of(map_); }

  /// Built anew by each call.
  auto matrix() const
    requires detail::Stored<Map>
  {
    using Entries = detail::PlainEntries<Scalar, detail::storage_of<Map>()>;
    return Entries(detail::entries_of<Scalar>(map_).transpose());
  }

 private:
  Map map_;
  Index rows_, cols_;
};

template <class Source>
Adjoint(Source&&) -> Adjoint<detail::MapOf<Source>>;
// Without this guide, Adjoint{Adjoint{M}} would be a copy. It repeats the constraints of the class,
// or Clang would prefer the copy as the more constrained.
template <std::move_constructible Map>
  requires LinearMap<Map, detail::MapScalar<Map>>
Adjoint(Adjoint<Map>) -> Adjoint<Adjoint<Map>>;

}  // namespace defbal
