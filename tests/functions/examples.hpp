#pragma once

#include <concepts>
#include <initializer_list>
#include <limits>
#include <string>

#include "defbal/core/types.hpp"
#include "support/catch.hpp"
#include "support/random.hpp"

// Short forms for worked examples.
namespace defbal::test {

inline constexpr double no_bound = std::numeric_limits<double>::infinity();
inline constexpr double no_number = std::numeric_limits<double>::quiet_NaN();

template <std::floating_point Scalar = double>
Vector<Scalar> column(std::initializer_list<double> entries) {
  Vector<Scalar> result(static_cast<Index>(entries.size()));
  Index i = 0;
  for (const double entry : entries) result[i++] = static_cast<Scalar>(entry);
  return result;
}

template <std::floating_point Scalar>
detail::Matrix<Scalar> seeded_matrix(Index rows, Index cols) {
  return Random(7).matrix(rows, cols).cast<Scalar>();
}

template <std::copy_constructible F>
Vector<typename F::Scalar> prox_of(F f, const Vector<typename F::Scalar>& v,
                                   typename F::Scalar step = 1) {
  Vector<typename F::Scalar> out(v.size());
  f.prox(v, step, out);
  return out;
}

inline bool agree(const Vector<double>& actual, const Vector<double>& expected) {
  UNSCOPED_INFO("actual: " << actual.transpose());
  return actual.size() == expected.size() && (actual - expected).norm() <= 1e-12 * expected.norm();
}

inline void check_mentions(const std::string& message, const char* text) {
  CAPTURE(message, text);
  CHECK(mentions(message, text));
}

}  // namespace defbal::test

/// The statement throws std::invalid_argument, with `text` in its message.
#define CHECK_REJECTS(text, ...) \
  defbal::test::check_mentions(defbal::test::rejection([&] { __VA_ARGS__; }), text)
