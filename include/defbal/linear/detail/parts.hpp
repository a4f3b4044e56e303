#pragma once

#include <cstddef>
#include <tuple>

#include "defbal/core/concepts.hpp"

// For maps and functions that are put together from parts of different types.
namespace defbal::detail {

template <class... Parts>
struct FirstScalar {
  using type = double;
};
template <class Part, class... Others>
struct FirstScalar<Part, Others...> : FirstScalar<Others...> {};
template <DeclaresScalar Part, class... Others>
struct FirstScalar<Part, Others...> {
  using type = typename Part::Scalar;
};

/// The `Scalar` of the first part that declares one, or else double.
template <class... Parts>
using ScalarOfParts = typename FirstScalar<Parts...>::type;

/// Calls visit(part, k) for each element of a tuple, in order.
template <class Tuple, class Visitor>
  requires(std::tuple_size<Tuple>::value > 0)
void for_each_part(Tuple& parts, Visitor visit) {
  std::size_t k = 0;
  std::apply([&](auto&... part) { (visit(part, k++), ...); }, parts);
}

}  // namespace defbal::detail
