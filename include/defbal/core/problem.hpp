#pragma once

#include <type_traits>
#include <utility>

#include "defbal/core/concepts.hpp"
#include "defbal/core/detail/matrix_map.hpp"
#include "defbal/core/identity.hpp"

namespace defbal {
namespace detail {

template <class F, class Scalar>
concept Minimizable = Proximable<F, Scalar> || HasArgmin<F, Scalar> || HasGradient<F, Scalar>;

template <class M>
concept IdentityMap = std::derived_from<M, Identity>;

/// Set in functions/term.hpp.
template <class T>
inline constexpr bool is_term = false;

/// The length of x, from f or else from the first term that tells it.
template <class... Terms>
Index size_of_x(Index size_of_f, Terms&... terms) {
  Index size = size_of_f;
  Index k = 0;
  for (const Index cols :
       {(terms.map.cols() == any_size ? size_of(terms.function) : Index(terms.map.cols()))...}) {
    if (size == any_size) size = cols;
    if (cols != size && cols != any_size) {
      reject_formatted(
          "term %td takes an x of size %td, but the parts before it one of size %td: is its M "
          "missing or wrong?",
          k, cols, size);
    }
    ++k;
  }
  if (size == any_size) reject("neither f nor a term has a size(): write Term{g, Identity{n}}");
  return size;
}

/// The map itself, unless it is an Identity that has yet to learn its size.
template <std::move_constructible M>
M with_columns(M map, [[maybe_unused]] Index cols) {
  if constexpr (std::same_as<M, Identity>) return Identity(cols);
  return map;
}

/// The type that the parts declare, or else the one that the prox of g takes.
template <class F, class G, class M>
auto problem_scalar() {
  if constexpr (DeclaresScalar<F>) {
    return typename F::Scalar{};
  } else if constexpr (DeclaresScalar<M>) {
    return typename M::Scalar{};
  } else if constexpr (Proximable<G, double>) {
    return double{};
  } else if constexpr (Proximable<G, float>) {
    return float{};
  } else {
    return std::conditional_t<Proximable<G, long double>, long double, double>{};
  }
}

}  // namespace detail

/// min f(x) + g(Mx). The functions are held by value; for M, see core/detail/matrix_map.hpp.
///
///     Problem lasso{LeastSquares{A, b}, L1Norm{nu}};
///     Problem qp{Quadratic{P, q}, Box{lower, upper}, M};
///     Problem several{f, Term{g1, M1}, Term{g2, M2}, Term{g3}};
template <std::move_constructible F, std::move_constructible G,
          std::move_constructible M = Identity>
class Problem {
 public:
  using Scalar = decltype(detail::problem_scalar<F, G, M>());

  static_assert(detail::Minimizable<F, Scalar>,
                "defbal: f needs prox(v, step, out), or argmin(v, c, out), or gradient(x, out); "
                "v is a VectorIn and out a VectorOut of the problem's scalar type");
  static_assert(detail::Proximable<G, Scalar>,
                "defbal: g needs prox(v, step, out), where v is a VectorIn and out a VectorOut of "
                "the same scalar type as f and M: in float, write L1Norm{1.0F} "
                "or NonNegative<float>{}");
  static_assert(
      LinearMap<M, Scalar>,
      "defbal: M must be an Eigen dense, sparse or diagonal matrix, or have rows(), cols(), "
      "apply(x, out) and apply_adjoint(y, out), in the same scalar type as f");

  F f;
  G g;
  M map;
  /// Whether a solver may rescale badly scaled rows of M. Results are in the original units.
  bool equilibrate = true;

  Problem(F first, G second)
    requires detail::IdentityMap<M>
      : Problem(std::move(first), std::move(second), M{}) {}

  // F is not deduced here, or Clang 14 would prefer this to the guide below and take M = Identity.
  template <class Map>
    requires std::same_as<detail::MapOf<Map>, M>
  Problem(std::type_identity_t<F> first, G second, Map&& linear_map)
      : f(std::move(first)),
        g(std::move(second)),
        map(detail::as_map("M", std::forward<Map>(linear_map))) {
    if constexpr (std::same_as<M, Identity>) {
      if (map.cols() == any_size) map = Identity(size_known_to_functions());
    }
    validate();
  }

  /// min f(x) + g_1(M_1 x) + g_2(M_2 x) + ...; see Term.
  template <std::move_constructible... Terms>
    requires(sizeof...(Terms) > 0 && (detail::is_term<Terms> && ...))
  Problem(std::type_identity_t<F> first, Terms... terms) : Problem(joined(first, terms...)) {}

  /// Throws unless the sizes of the parts agree.
  void validate() {
    detail::require_positive("the number of rows of M", static_cast<double>(map.rows()));
    detail::require_positive("the number of columns of M", static_cast<double>(map.cols()));
    const bool identity = detail::IdentityMap<M>;
    const Index f_size = detail::size_of(f);
    const Index g_size = detail::size_of(g);
    if (identity && f_size == map.cols() && g_size != f_size && g_size != any_size) {
      detail::reject_formatted(
          "the size of g is %td, but that of x is %td: is M missing? Write Problem{f, g, M}, with "
          "an M of %td x %td",
          g_size, f_size, g_size, f_size);
    }
    detail::require_size("the size of f", f_size,
                         identity ? "that of x" : "the number of columns of M", map.cols());
    detail::require_size("the size of g", g_size,
                         identity ? "that of x" : "the number of rows of M", map.rows());
  }

 private:
  template <std::move_constructible... Terms>
  static Problem joined(F& first, Terms&... terms) {
    const Index cols = detail::size_of_x(detail::size_of(first), terms...);
    G sum({std::move(terms.function),
           terms.map.rows() == any_size ? cols : Index(terms.map.rows())}...);
    return {std::move(first), std::move(sum),
            M(detail::with_columns(std::move(terms.map), cols)...)};
  }

  Index size_known_to_functions() const {
    const Index size = detail::size_of(f) != any_size ? detail::size_of(f) : detail::size_of(g);
    if (size == any_size) {
      detail::reject("neither f nor g has a size(): pass Identity{n} as the third argument");
    }
    return size;
  }
};

template <class F, class G>
Problem(F, G) -> Problem<F, G>;
template <class F, class G, class M>
Problem(F, G, M&&) -> Problem<F, G, detail::MapOf<M>>;

namespace detail {

template <class P>
inline constexpr bool is_problem = false;
template <class F, class G, class M>
inline constexpr bool is_problem<Problem<F, G, M>> = true;

template <class P>
concept AnyProblem = is_problem<P>;

template <AnyProblem P>
using FunctionF = decltype(P::f);
template <AnyProblem P>
using FunctionG = decltype(P::g);
template <AnyProblem P>
using MapM = decltype(P::map);

}  // namespace detail
}  // namespace defbal
