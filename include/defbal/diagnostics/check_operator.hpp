#pragma once

#include <concepts>
#include <cstddef>
#include <string>
#include <type_traits>

#include "defbal/diagnostics/detail/function_trial.hpp"
#include "defbal/diagnostics/detail/ignored_members.hpp"
#include "defbal/diagnostics/detail/map_trial.hpp"
#include "defbal/diagnostics/diagnosis.hpp"

namespace defbal {
namespace detail {

template <class F, class Scalar>
concept CheckableFunction =
    Proximable<F, Scalar> ||
    (HasGradient<F, Scalar> && (HasValue<F, Scalar> || HasHessian<F, Scalar>));

/// A map, or a class that is meant to be one.
template <class T>
concept MapLike = requires(T& map) { map.rows() * map.cols(); };

/// The type that an operator declares, or else the one that its members take.
template <class T>
auto operator_scalar() {
  if constexpr (DeclaresScalar<T>) {
    return typename T::Scalar{};
  } else {
    constexpr bool in_double = CheckableFunction<T, double> || LinearMap<T, double>;
    constexpr bool in_float = CheckableFunction<T, float> || LinearMap<T, float>;
    return std::conditional_t<in_float && !in_double, float, double>{};
  }
}

template <class T>
using OperatorScalar = decltype(operator_scalar<T>());

template <class T>
inline constexpr double check_tolerance = std::same_as<OperatorScalar<T>, float> ? 1e-4 : 1e-9;

/// Puts first a fault for each member that is ignored for its signature.
template <class Members, class T>
Diagnosis with_ignored_members(Diagnosis diagnosis) {
  std::ptrdiff_t count = 0;
  Members::template for_each_ignored<T, OperatorScalar<T>>([&](auto member) {
    diagnosis.faults.insert(diagnosis.faults.begin() + count++,
                            std::string(member.spelling) +
                                " has the wrong signature, and is ignored. It must be " +
                                member.spelling + member.signature +
                                ". Vectors are read as VectorIn and written as VectorOut.");
  });
  return diagnosis;
}

}  // namespace detail

/// Tries every member of a function, or a lambda that stands for `prox`, at seeded vectors with
/// `size` entries, and says what is wrong. `size` may be left out if f has a size(). `tolerance` is
/// the relative error that prox may have: raise it for one that iterates.
///
///     std::cout << check_operator(my_prox, 10);
template <std::move_constructible F>
  requires detail::CheckableFunction<F, detail::OperatorScalar<F>> ||
           (!detail::MapLike<F> &&
            detail::FunctionMembers::any_ignored<F, detail::OperatorScalar<F>>)
[[nodiscard]] Diagnosis
    check_operator(F f, Index size = any_size, double tolerance = detail::check_tolerance<F>) {
  using Scalar = detail::OperatorScalar<F>;
  detail::require_size("size", size, "that of the function", detail::size_of(f));
  if (size == any_size) size = detail::size_of(f);
  if (size == any_size && detail::FunctionMembers::any_ignored<F, Scalar>) {
    return detail::with_ignored_members<detail::FunctionMembers, F>({});
  }
  if (size == any_size) detail::reject("the function has no size(): call check_operator(f, n)");
  detail::require_positive("size", static_cast<double>(size));
  detail::require_positive("tolerance", tolerance);
  detail::SubjectOf<Scalar, F> subject(f);
  return detail::with_ignored_members<detail::FunctionMembers, F>(
      detail::FunctionTrial<Scalar>(subject, size, static_cast<Scalar>(tolerance)).run());
}

/// Tries whether a map is linear, and whether its adjoint and its optional members belong to it.
///
///     if (!check_operator(my_map).passed()) ...
template <std::move_constructible Map>
  requires LinearMap<Map, detail::OperatorScalar<Map>> ||
           (detail::MapLike<Map> && !detail::CheckableFunction<Map, detail::OperatorScalar<Map>> &&
            detail::MapMembers::any_ignored<Map, detail::OperatorScalar<Map>>)
[[nodiscard]] Diagnosis check_operator(Map map, double tolerance = detail::check_tolerance<Map>) {
  using Scalar = detail::OperatorScalar<Map>;
  detail::require_positive("the number of rows of M", static_cast<double>(map.rows()));
  detail::require_positive("the number of columns of M", static_cast<double>(map.cols()));
  // Also stops a size that is passed here as it is for a function.
  detail::require(tolerance > 0 && tolerance < 1, "tolerance", "between 0 and 1", tolerance);
  detail::OperatorTrial<Scalar> trial;
  if constexpr (LinearMap<Map, Scalar>) {
    for (int k = 0; k < 4; ++k) {
      if (!detail::try_map(map, static_cast<Scalar>(tolerance), trial)) break;
    }
  }
  return detail::with_ignored_members<detail::MapMembers, Map>(trial.diagnosis);
}

}  // namespace defbal
