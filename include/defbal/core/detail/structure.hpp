#pragma once

#include <type_traits>
#include <utility>

#include "defbal/core/detail/composite.hpp"
#include "defbal/core/detail/offers.hpp"

// What the type of a function tells of its form, also through the rules and sums that wrap it.
namespace defbal::detail {

template <std::move_constructible F, std::floating_point Real>
class Rule;

template <class F, class Scalar>
F& wrapped_by(Rule<F, Scalar>& rule) {
  return rule.function();
}

template <class F>
concept WrapsFunction = requires(F& f) { detail::wrapped_by(f); };

template <WrapsFunction F>
using Wrapped = std::remove_cvref_t<decltype(detail::wrapped_by(std::declval<F&>()))>;

template <class F>
concept SumOfBlocks = requires(F& f, void (*visit)()) { f.for_each_block(visit); };

template <std::floating_point Scalar, class F>
constexpr bool is_quadratic() {
  if constexpr (WrapsFunction<F>) {
    return HasGradient<F, Scalar> && is_quadratic<Scalar, Wrapped<F>>();
  } else if constexpr (CompositeFunction<F>) {
    return NamesXUpdate<F> || is_quadratic<Scalar, OuterFunction<F>>();
  } else {
    return NamesXUpdate<F>;
  }
}

/// Whether each term is a quadratic with hard or soft bounds, so that its shape at 0 tells all.
template <std::floating_point Scalar, class G>
inline constexpr bool is_bounded_quadratic = [] {
  if constexpr (WrapsFunction<G>) {
    return HasShape<G, Scalar> && is_bounded_quadratic<Scalar, Wrapped<G>>;
  } else {
    return HasShape<G, Scalar> && (NamesXUpdate<G> || requires { requires G::bounds_only; });
  }
}();

template <std::floating_point Scalar, template <class...> class Sum, class... Blocks>
  requires SumOfBlocks<Sum<Blocks...>>
inline constexpr bool is_bounded_quadratic<Scalar, Sum<Blocks...>> =
    (is_bounded_quadratic<Scalar, Blocks> && ...);

}  // namespace defbal::detail
