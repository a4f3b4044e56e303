#pragma once

#include <algorithm>
#include <cmath>

#include "defbal/cones/detail/nonsymmetric/triple.hpp"
#include "defbal/core/types.hpp"

// The exponential and the power cone in one form. For a concave height m of degree one, a cone with
// one side has s_0 <= m(s_1, s_2), and one with two has |s_0| <= m(s_1, s_2). Its barrier is
//
//     F(s) = -log(m - s_0) [- log(m + s_0)] - c_1 log s_1 - c_2 log s_2,
//
// of degree 3. The shadow of a multiplier y is the s with -F'(s) = y.
namespace defbal::detail {

/// The height and its derivatives. Its Hessian is -bend qq', for q = (0, 1 / s_1, -1 / s_2).
template <std::floating_point Scalar>
struct Height {
  Scalar value = 0;
  Triple<Scalar> slope;
  Scalar bend = 0;
  Triple<Scalar> bend_slope;
};

/// m = s_1 log(s_2 / s_1).
template <std::floating_point Real>
struct ExponentialGeometry {
  using Scalar = Real;
  using Point = Triple<Scalar>;
  static constexpr int sides = 1;

  explicit ExponentialGeometry(Scalar /*parameter*/ = 0) {}

  static Point log_weights() { return {0, 1, 1}; }
  /// The point that is its own shadow.
  static Point center() { return {-0.8278383990656786, 0.8051020015847954, 1.290927709856958}; }

  static Scalar height(Point s) { return s[1] * std::log(s[2] / s[1]); }
  static Height<Scalar> derivatives(Point s) {
    const Scalar logarithm = std::log(s[2] / s[1]);
    return {s[1] * logarithm, {0, logarithm - 1, s[1] / s[2]}, s[1], {0, 1, 0}};
  }

  /// A linear map of the dual cone onto this one.
  static Point from_dual(Point y) { return {y[0] - y[1], -y[0], y[2]}; }

  /// For r = -y_0, the unknown w = 1 / (r s_1) has w + log(1 + w) = depth. Newton's method rises to
  /// it, since the left side is concave.
  static Point shadow(Point y) {
    const Scalar r = -y[0];
    const Scalar depth = y[1] / r + 1 + std::log(y[2] / r);
    Scalar w = depth / 2;
    for (int k = 0; k < 20; ++k) {
      const Scalar rise = (depth - w - std::log1p(w)) * (1 + w) / (2 + w);
      w += rise;
      if (!(rise * rise > 1e-7 * w)) break;
    }
    const Scalar s_1 = 1 / (r * w);
    return {s_1 * (y[1] / r + 1 - w) - 1 / r, s_1, (1 + w) / (w * y[2])};
  }
};

/// m = s_1^a s_2^b, where a + b = 1.
template <std::floating_point Real>
struct PowerGeometry {
  using Scalar = Real;
  using Point = Triple<Scalar>;
  static constexpr int sides = 2;

  Scalar a, b;

  explicit PowerGeometry(Scalar exponent) : a(exponent), b(1 - exponent) {}

  Point log_weights() const { return {0, b, a}; }
  Point center() const { return {0, std::sqrt(1 + a), std::sqrt(1 + b)}; }

  /// The power is of a ratio below 1, so that an error in its exponent hardly shows.
  Scalar height(Point s) const {
    return s[1] < s[2] ? s[2] * std::pow(s[1] / s[2], a) : s[1] * std::pow(s[2] / s[1], b);
  }
  Height<Scalar> derivatives(Point s) const {
    const Scalar m = height(s);
    const Point slope{0, a * m / s[1], b * m / s[2]};
    return {m, slope, a * b * m, a * b * slope};
  }

  Point from_dual(Point y) const { return {y[0], y[1] / a, y[2] / b}; }

  /// The unknown v = -1 / (y_0 s_0) solves an equation that is nearly linear in it:
  /// (1 + (1 + a) v / a)^2a (1 + (1 + b) v / b)^2b / (1 + 2v) = (the dual height / y_0)^2.
  Point shadow(Point y) const {
    const Scalar ratio = height(from_dual(y)) / std::abs(y[0]);
    if (ratio > 1e15) return {0, (1 + a) / y[1], (1 + b) / y[2]};
    const Scalar depth = std::log(ratio);
    Scalar v = (ratio * ratio - 1) / 4;
    for (int k = 0; k < 20; ++k) {
      const Scalar excess =
          a * std::log1p(v + v / a) + b * std::log1p(v + v / b) - std::log1p(2 * v) / 2 - depth;
      const Scalar slope = a / (v + a / (1 + a)) + b / (v + b / (1 + b)) - 1 / (1 + 2 * v);
      const Scalar fall = excess / slope;
      v = (std::max)(v - fall, v / 10);
      if (!(std::abs(fall) > 1e-4 * v)) break;
    }
    return {-1 / (v * y[0]), (1 + a + a / v) / y[1], (1 + b + b / v) / y[2]};
  }
};

template <class G>
concept ConeGeometry = requires(const G& cone, Triple<typename G::Scalar> s) {
  cone.derivatives(s);
  cone.shadow(s);
};

/// Whether s is in the interior of the cone.
template <ConeGeometry Geometry>
bool is_inside(const Geometry& cone, Triple<typename Geometry::Scalar> s) {
  return s[1] > 0 && s[2] > 0 && cone.height(s) > (Geometry::sides == 2 ? std::abs(s[0]) : s[0]);
}

}  // namespace defbal::detail
