#pragma once

#include <type_traits>
#include <utility>

#include "defbal/core/problem.hpp"
#include "defbal/functions/separable_sum.hpp"
#include "defbal/linear/stack.hpp"

namespace defbal {

/// g(Mx), or g(x) without M, as one of several terms of a Problem. Its g is then the SeparableSum
/// of the functions, its M the Stack of the maps, and `Result::term` gives each term's z and p.
///
///     Problem fused{LeastSquares{A, b}, Term{L1Norm{nu}, Differences1D{n}}, Term{Box{0, 1}}};
template <std::move_constructible G, std::move_constructible M = Identity>
struct Term {
  explicit Term(G g)
    requires std::same_as<M, Identity>
      : Term(std::move(g), Identity{}) {}

  // G is not deduced here, for the reason given in Problem.
  template <class Map>
    requires std::same_as<detail::MapOf<Map>, M>
  Term(std::type_identity_t<G> g, Map&& linear_map)
      : function(std::move(g)), map(detail::as_map("M of Term", std::forward<Map>(linear_map))) {
    detail::require_size("the size of g of Term", detail::size_of(function),
                         "the number of rows of its M", map.rows());
  }

  G function;
  M map;
};

template <class G>
Term(G) -> Term<G>;
template <class G, class M>
Term(G, M&&) -> Term<G, detail::MapOf<M>>;

namespace detail {

template <class G, class M>
inline constexpr bool is_term<defbal::Term<G, M>> = true;

}  // namespace detail

template <class F, class G, class M>
Problem(F, Term<G, M>) -> Problem<F, SeparableSum<G>, M>;
template <class F, class G1, class M1, class G2, class M2, class... G, class... M>
Problem(F, Term<G1, M1>, Term<G2, M2>, Term<G, M>...)
    -> Problem<F, SeparableSum<G1, G2, G...>,
               detail::StackIn<detail::ScalarOfParts<F, G1, G2, G...>, M1, M2, M...>>;

}  // namespace defbal
