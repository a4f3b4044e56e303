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

/// The type that the parts declare, or else the one that the prox of g takes.
template <std::destructible F, std::destructible G, std::destructible M>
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

  /// Throws unless the sizes of the parts agree.
  void validate() {
    detail::require_positive("the number of rows of M", static_cast<double>(map.rows()));
    detail::require_positive("the number of columns of M", static_cast<double>(map.cols()));
    const bool identity = detail::IdentityMap<M>;
    detail::require_size("the size of f", detail::size_of(f),
                         identity ? "that of x" : "the number of columns of M", map.cols());
    detail::require_size("the size of g", detail::size_of(g),
                         identity ? "that of x" : "the number of rows of M", map.rows());
  }

 private:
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
