#pragma once

#include <cmath>
#include <limits>
#include <type_traits>

#include "defbal/core/detail/checks.hpp"
#include "defbal/functions/detail/parameter.hpp"
#include "defbal/functions/detail/sizes.hpp"

// What the functions' constructors and deduction guides share.
namespace defbal::detail {

inline void require_finite_number(const char* name, double value) {
  require(std::isfinite(value), name, "finite", value);
}

/// The number of entries of a rows x cols matrix, after checking both.
inline Index checked_area(const char* rows_name, Index rows, const char* cols_name, Index cols) {
  require_positive(rows_name, static_cast<double>(rows));
  require_positive(cols_name, static_cast<double>(cols));
  require(cols <= (std::numeric_limits<Index>::max)() / rows, cols_name,
          "small enough to count the entries", static_cast<double>(cols));
  return rows * cols;
}

/// The scalar type of two numbers or vectors. A vector outranks a number, and a real an integer.
template <class First, class Second>
using ScalarOfPair =
    std::conditional_t<std::integral<First> || (Number<First> && DenseMatrix<Second>),
                       ScalarOf<Second>, ScalarOf<First>>;

/// A copy of class labels, which may be integers, after checking that each is 1 or -1.
template <std::floating_point Scalar, DenseMatrix Labels>
Vector<Scalar> checked_labels(const char* name, const Labels& labels) {
  Vector<Scalar> copy = as_vector<Scalar>(name, labels);
  for (const Scalar label : copy) require(std::abs(label) == 1, name, "1 or -1", label);
  return copy;
}

}  // namespace defbal::detail
