#pragma once

#include <cmath>
#include <cstdio>
#include <stdexcept>
#include <string>

#include "defbal/core/types.hpp"

// Argument checks. They throw also under NDEBUG, and allocate only when they fail.
namespace defbal::detail {

[[noreturn]] inline void reject(const std::string& message) {
  throw std::invalid_argument("defbal: " + message);
}

/// With a printf format, since joining strings is slow to compile and every program has these.
template <class... Values>
  requires(std::is_scalar_v<Values> && ...)
[[noreturn]] void reject_formatted(const char* format, Values... values) {
  char message[256];
  // %td needs a ptrdiff_t, and Index may be narrower.
  std::snprintf(message, sizeof message, format,
                std::conditional_t<std::integral<Values>, std::ptrdiff_t, Values>{values}...);
  reject(message);
}

/// Throws "<name> must be <expectation>, but is <value>" unless the condition holds.
inline void require(bool condition, const char* name, const char* expectation, double value) {
  if (!condition) reject_formatted("%s must be %s, but is %g", name, expectation, value);
}

inline void require_positive(const char* name, double value) {
  require(std::isfinite(value) && value > 0, name, "positive and finite", value);
}

inline void require_non_negative(const char* name, double value) {
  require(std::isfinite(value) && value >= 0, name, "non-negative and finite", value);
}

/// Throws "<name> is <size>, but <expected_name> is <expected>" unless the two agree.
inline void require_size(const char* name, Index size, const char* expected_name, Index expected) {
  if (size == expected || size == any_size || expected == any_size) return;
  reject_formatted("%s is %td, but %s is %td", name, size, expected_name, expected);
}

[[noreturn]] inline void reject_entry(const char* name, Index row, Index column) {
  reject_formatted("%s has a NaN or an infinity in row %td, column %td", name, row, column);
}

template <DenseMatrix Dense>
void require_finite(const char* name, const Dense& matrix) {
  // A finite sum proves every entry finite, at the speed of memory.
  if (std::isfinite(matrix.sum())) return;
  for (Index j = 0; j < matrix.cols(); ++j) {
    for (Index i = 0; i < matrix.rows(); ++i) {
      if (!std::isfinite(matrix(i, j))) reject_entry(name, i, j);
    }
  }
}

template <SparseMatrix Sparse>
void require_finite(const char* name, const Sparse& matrix) {
  for (Index outer = 0; outer < matrix.outerSize(); ++outer) {
    for (typename Sparse::InnerIterator entry(matrix, outer); entry; ++entry) {
      if (!std::isfinite(entry.value())) reject_entry(name, entry.row(), entry.col());
    }
  }
}

}  // namespace defbal::detail
