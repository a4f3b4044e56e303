#pragma once

#include <array>
#include <cmath>
#include <concepts>

namespace defbal::detail {

/// A vector of three entries, which compiles far quicker than Eigen's.
template <std::floating_point Scalar>
struct Triple {
  std::array<Scalar, 3> entries{};

  Triple() = default;
  Triple(Scalar a, Scalar b, Scalar c) : entries{a, b, c} {}

  Scalar& operator[](int k) { return entries[k]; }
  Scalar operator[](int k) const { return entries[k]; }

  friend Triple operator+(Triple u, Triple v) { return {u[0] + v[0], u[1] + v[1], u[2] + v[2]}; }
  friend Triple operator-(Triple u, Triple v) { return {u[0] - v[0], u[1] - v[1], u[2] - v[2]}; }
  friend Triple operator*(Scalar a, Triple v) { return {a * v[0], a * v[1], a * v[2]}; }
  friend Scalar dot(Triple u, Triple v) { return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]; }
  friend Triple cross(Triple u, Triple v) {
    return {u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]};
  }
};

/// A lower triangular 3 x 3 matrix L.
template <std::floating_point Scalar>
struct Triangle {
  using Column = Triple<Scalar>;

  std::array<Column, 3> columns{};

  Column times(Column v) const { return v[0] * columns[0] + v[1] * columns[1] + v[2] * columns[2]; }
  Column transpose_times(Column v) const {
    return {dot(columns[0], v), dot(columns[1], v), dot(columns[2], v)};
  }

  /// L^-1 v
  Column solve(Column v) const {
    v[0] /= columns[0][0];
    v[1] = (v[1] - columns[0][1] * v[0]) / columns[1][1];
    v[2] = (v[2] - columns[0][2] * v[0] - columns[1][2] * v[1]) / columns[2][2];
    return v;
  }

  /// (LL')^-1 v
  Column solve_product(Column v) const {
    v = solve(v);
    v[2] /= columns[2][2];
    v[1] = (v[1] - columns[1][2] * v[2]) / columns[1][1];
    v[0] = (v[0] - columns[0][1] * v[1] - columns[0][2] * v[2]) / columns[0][0];
    return v;
  }

  /// The L with LL' = aa' + bb' + cc', by Gram and Schmidt's method on the rows of [a b c].
  static Triangle of_squares(Column a, Column b, Column c) {
    std::array<Column, 3> rows{{{a[0], b[0], c[0]}, {a[1], b[1], c[1]}, {a[2], b[2], c[2]}}};
    Triangle factor;
    for (int j = 0; j < 3; ++j) {
      factor.columns[j][j] = std::sqrt(dot(rows[j], rows[j]));
      const Column unit = 1 / factor.columns[j][j] * rows[j];
      for (int i = j + 1; i < 3; ++i) {
        factor.columns[j][i] = dot(rows[i], unit);
        rows[i] = rows[i] - factor.columns[j][i] * unit;
      }
    }
    return factor;
  }
};

}  // namespace defbal::detail
