#pragma once

#include <cmath>
#include <type_traits>

#include "defbal/core/checks.hpp"
#include "defbal/functions/detail/parameter.hpp"

// What the functions' constructors and deduction guides share.
namespace defbal::detail {

inline void require_argument_size(Index size, Index expected) {
  require_size("the size of the argument", size, "that of the function", expected);
}

inline void require_finite_number(const char* name, double value) {
  require(std::isfinite(value), name, "finite", value);
}

/// The size that two parts share, of which either may have `any_size`.
inline Index common_size(const char* name, Index size, const char* other_name, Index other_size) {
  require_size(name, size, other_name, other_size);
  return size == any_size ? other_size : size;
}

/// The scalar type of two numbers or vectors. A vector outranks a number, and a real an integer.
template <class First, class Second>
using ScalarOfPair =
    std::conditional_t<std::integral<First> || (Number<First> && DenseMatrix<Second>),
                       ScalarOf<Second>, ScalarOf<First>>;

/// A copy of class labels, which may be integers, after checking that each is 1 or -1.
template <std::floating_point Scalar, DenseMatrix Labels>
Vector<Scalar> checked_labels(const char* name, const Labels& labels) {
  Vector<Scalar> copy = labels.template cast<Scalar>();
  for (const Scalar label : copy) require(std::abs(label) == 1, name, "1 or -1", label);
  return copy;
}

}  // namespace defbal::detail
