#pragma once

#include <string>

#include "defbal/core/detail/checks.hpp"

namespace defbal::detail {

inline void require_argument_size(Index size, Index expected) {
  require_size("the size of the argument", size, "that of the function", expected);
}

/// Checks the vectors of a prox or a gradient, for a function of the given size.
template <DenseMatrix In, DenseMatrix Out>
void require_sizes(Index size, const In& v, const Out& out) {
  require_argument_size(v.size(), size);
  require_size("the size of out", out.size(), "that of the argument", v.size());
}

template <DenseMatrix In, DenseMatrix Out>
void require_sizes(Index size, const In& v, const In& direction, const Out& out) {
  require_sizes(size, v, out);
  require_size("the size of the direction", direction.size(), "that of the argument", v.size());
}

/// The size that two parts share, of which either may have `any_size`.
inline Index common_size(const char* name, Index size, const char* other_name, Index other_size) {
  require_size(name, size, other_name, other_size);
  return size == any_size ? other_size : size;
}

/// A copy of a vector, or of a matrix with one column.
template <std::floating_point Scalar, DenseMatrix Values>
Vector<Scalar> as_vector(const char* name, const Values& values) {
  if constexpr (Values::IsVectorAtCompileTime) {
    return values.template cast<Scalar>();
  } else {
    if (values.cols() != 1) {
      reject(std::string(name) + " must be a vector, but is " + std::to_string(values.rows()) +
             " x " + std::to_string(values.cols()));
    }
    return values.col(0).template cast<Scalar>();
  }
}

}  // namespace defbal::detail
