#pragma once

#include <concepts>
#include <type_traits>

#include "defbal/diagnostics/detail/function_trial.hpp"
#include "defbal/diagnostics/detail/map_trial.hpp"
#include "defbal/diagnostics/diagnosis.hpp"

namespace defbal {
namespace detail {

template <class F, class Scalar>
concept CheckableFunction =
    Proximable<F, Scalar> ||
    (HasGradient<F, Scalar> && (HasValue<F, Scalar> || HasHessian<F, Scalar>));

/// The type that an operator declares, or else the one that its members take.
template <std::destructible T>
auto operator_scalar() {
  if constexpr (DeclaresScalar<T>) {
    return typename T::Scalar{};
  } else {
    return std::conditional_t<CheckableFunction<T, double> || LinearMap<T, double>, double,
                              float>{};
  }
}

template <std::destructible T>
using OperatorScalar = decltype(operator_scalar<T>());

template <std::destructible T>
inline constexpr double check_tolerance = std::same_as<OperatorScalar<T>, float> ? 1e-4 : 1e-9;

}  // namespace detail

/// Tries every member of a function, or a lambda that stands for `prox`, at seeded vectors with
/// `size` entries, and says what is wrong. `size` may be left out if f has a size(). `tolerance` is
/// the relative error that prox may have: raise it for one that iterates.
///
///     std::cout << check_operator(my_prox, 10);
template <std::move_constructible F>
  requires detail::CheckableFunction<F, detail::OperatorScalar<F>>
[[nodiscard]] Diagnosis check_operator(F f, Index size = any_size,
                                       double tolerance = detail::check_tolerance<F>) {
  using Scalar = detail::OperatorScalar<F>;
  detail::require_size("size", size, "that of the function", detail::size_of(f));
  if (size == any_size) size = detail::size_of(f);
  if (size == any_size) detail::reject("the function has no size(): call check_operator(f, n)");
  detail::require_positive("size", static_cast<double>(size));
  detail::require_positive("tolerance", tolerance);
  detail::SubjectOf<Scalar, F> subject(f);
  return detail::FunctionTrial<Scalar>(subject, size, static_cast<Scalar>(tolerance)).run();
}

/// Tries whether a map is linear, and whether its adjoint, matrix() and solve_normal belong to it.
///
///     if (!check_operator(my_map).passed()) ...
template <std::move_constructible Map>
  requires LinearMap<Map, detail::OperatorScalar<Map>>
[[nodiscard]] Diagnosis check_operator(Map map, double tolerance = detail::check_tolerance<Map>) {
  using Scalar = detail::OperatorScalar<Map>;
  detail::require_positive("the number of rows of M", static_cast<double>(map.rows()));
  detail::require_positive("the number of columns of M", static_cast<double>(map.cols()));
  // Also stops a size that is passed here as it is for a function.
  detail::require(tolerance > 0 && tolerance < 1, "tolerance", "between 0 and 1", tolerance);
  detail::OperatorTrial<Scalar> trial;
  for (int k = 0; k < 4; ++k) {
    if (!detail::try_map(map, static_cast<Scalar>(tolerance), trial)) break;
  }
  return trial.diagnosis;
}

}  // namespace defbal
