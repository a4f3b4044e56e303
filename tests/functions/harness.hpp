#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <limits>
#include <string>
#include <utility>

#include "defbal/functions/detail/norm.hpp"
#include "functions/subject.hpp"
#include "support/allocations.hpp"
#include "support/catch.hpp"
#include "support/random.hpp"

namespace defbal::test {

/// What is expected of a function beyond the properties that all have.
struct Expected {
  bool smooth = false;
  bool separable = false;
  bool indicator = false;
  bool allocates = false;
};

/// The properties of a closed convex function, tried at seeded points.
template <std::floating_point Scalar>
class Harness {
 public:
  Harness(Subject<Scalar>& f, Index size) : f_(f), size_(size) {}

  void run(Expected expected) {
    CAPTURE(size_);
    const Offers offers = f_.offers();
    REQUIRE(offers.gradient == expected.smooth);
    REQUIRE(offers.hessian == expected.smooth);
    REQUIRE(offers.separable == expected.separable);

    if (!expected.allocates) check_no_allocation();
    for (const Scalar step : {Scalar(0.05), Scalar(1), Scalar(8)}) {
      for (int trial = 0; trial < trials; ++trial) {
        CAPTURE(step, trial);
        const Vec v = point(trial);
        check_optimality(v, step);
        check_firm_non_expansiveness(v, step);
        check_jacobian_is_a_symmetric_contraction(v, step);
        if (offers.separable) check_entries(v, step);
        if (offers.gradient) check_stationarity(v, step);
      }
      check_jacobian_against_differences(step);
    }
    if (offers.gradient) check_gradient_and_hessian();
    if (expected.indicator) check_feasible_at_every_scale();
    check_nan_is_passed_on();
    check_wrong_sizes();
  }

 private:
  using Vec = Vector<Scalar>;
  static constexpr bool is_float = std::same_as<Scalar, float>;
  static constexpr int trials = 12;
  static constexpr Scalar rounding = 100 * detail::epsilon<Scalar>;
  static constexpr Scalar spacing = is_float ? 4e-3 : 1e-6;
  static constexpr Scalar difference_error = is_float ? 1e-2 : 1e-5;
  static constexpr Scalar not_a_number = std::numeric_limits<Scalar>::quiet_NaN();

  Vec gaussian(double scale) { return (scale * random_.vector(size_)).template cast<Scalar>(); }
  Vec unit() { return gaussian(1).normalized(); }
  Vec generic_point(int trial) { return gaussian(std::array{0.2, 1.0, 5.0}[trial % 3]); }

  /// The first points have the zeros and ties that random ones never have.
  Vec point(int trial) {
    if (trial < 2) return Vec::Constant(size_, static_cast<Scalar>(trial));
    Vec v = generic_point(trial);
    if (trial < 6) {
      for (Scalar& entry : v) entry = std::round(entry);
    }
    return v;
  }

  /// An output that shows whatever is left unwritten.
  Vec blank() const { return Vec::Constant(size_, not_a_number); }

  Vec prox(const Vec& v, Scalar step) {
    Vec out = blank();
    f_.prox(v, step, out);
    return out;
  }
  Vec jacobian_times(const Vec& v, Scalar step, const Vec& direction) {
    Vec out = blank();
    f_.prox_derivative(v, step, direction, out);
    return out;
  }
  Vec gradient(const Vec& x) {
    Vec out = blank();
    f_.gradient(x, out);
    return out;
  }

  /// x is the prox exactly when (v - x) / step is a subgradient at x. Other proxes serve as
  /// rivals since they lie in the domain, and on the kinks where a wrong x is beaten.
  void check_optimality(const Vec& v, Scalar step) {
    const Vec x = prox(v, step);
    const Scalar at_x = f_.value(x);
    REQUIRE(std::isfinite(at_x));
    const Vec subgradient = (v - x) / step;
    for (const double distance : {3.0, 0.1, 1e-3}) {
      const Vec nudge = gaussian(distance);
      const std::array<Vec, 6> rivals{v,
                                      x + nudge,
                                      x - nudge,
                                      (1 + nudge[0]) * x,
                                      prox(v + nudge, step),
                                      prox(v - nudge, step)};
      for (const Vec& y : rivals) {
        const Scalar length = 1 + v.norm() + x.norm() + y.norm();
        const Scalar slack = rounding * (std::abs(at_x) + length * (1 + length / step));
        REQUIRE(f_.value(y) >= at_x + subgradient.dot(y - x) - slack);
      }
    }
  }

  void check_firm_non_expansiveness(const Vec& v, Scalar step) {
    for (const double distance : {3.0, 0.1}) {
      const Vec apart = gaussian(distance);
      const Vec x = prox(v, step);
      const Vec moved = prox(v + apart, step) - x;
      const Scalar slack = rounding * (1 + v.norm() + x.norm() + apart.norm()) * apart.norm();
      REQUIRE(moved.squaredNorm() <= moved.dot(apart) + slack);
    }
  }

  /// Also at kinks, where differences say nothing: Newton's method relies on it.
  void check_jacobian_is_a_symmetric_contraction(const Vec& v, Scalar step) {
    const Vec a = unit();
    const Vec b = unit();
    const Vec image = jacobian_times(v, step, a);
    REQUIRE(std::abs(b.dot(image) - a.dot(jacobian_times(v, step, b))) <= 10 * rounding);
    REQUIRE(image.squaredNorm() <= a.dot(image) + 10 * rounding);
  }

  /// Compares a derivative with central differences, and returns whether it could: one-sided
  /// differences that disagree show a kink.
  static bool compare_with_differences(const Vec& derivative, const Vec& behind, const Vec& here,
                                       const Vec& ahead) {
    const Scalar allowed = difference_error * (1 + derivative.norm());
    const Vec forward = (ahead - here) / spacing;
    const Vec backward = (here - behind) / spacing;
    if ((forward - backward).norm() > allowed) return false;
    REQUIRE(((forward + backward) / 2 - derivative).norm() <= allowed);
    return true;
  }

  void check_jacobian_against_differences(Scalar step) {
    CAPTURE(step);
    int compared = 0;
    for (int trial = 0; trial < trials; ++trial) {
      const Vec v = generic_point(trial);
      const Vec direction = unit();
      const Vec derivative = jacobian_times(v, step, direction);
      compared += compare_with_differences(derivative, prox(v - spacing * direction, step),
                                           prox(v, step), prox(v + spacing * direction, step));
    }
    REQUIRE(compared >= trials / 2);
  }

  void check_entries(const Vec& v, Scalar step) {
    const Vec x = prox(v, step);
    const Vec slopes = jacobian_times(v, step, Vec::Ones(size_));
    for (Index i = 0; i < size_; ++i) {
      const std::pair<Scalar, Scalar> entry = f_.entry(i, v[i], step);
      REQUIRE(std::abs(entry.first - x[i]) <= rounding * (1 + std::abs(x[i])));
      REQUIRE(std::abs(entry.second - slopes[i]) <= rounding);
    }
  }

  void check_stationarity(const Vec& v, Scalar step) {
    const Vec x = prox(v, step);
    REQUIRE((x + step * gradient(x) - v).norm() <= 10 * rounding * (1 + step) * (1 + v.norm()));
  }

  void check_gradient_and_hessian() {
    int compared = 0;
    for (int trial = 0; trial < trials; ++trial) {
      const Vec x = generic_point(trial);
      const Vec direction = unit();
      const Vec behind = x - spacing * direction;
      const Vec ahead = x + spacing * direction;

      const Scalar slope = (f_.value(ahead) - f_.value(behind)) / (2 * spacing);
      REQUIRE(std::abs(slope - gradient(x).dot(direction)) <=
              difference_error * (1 + std::abs(f_.value(x)) / 50));

      Vec product = blank();
      f_.hessian_product(x, direction, product);
      compared += compare_with_differences(product, gradient(behind), gradient(x), gradient(ahead));
    }
    REQUIRE(compared >= trials / 2);
  }

  /// Far along a normal, the projection is a small difference of large numbers.
  void check_feasible_at_every_scale() {
    const int range = is_float ? 30 : 300;
    for (int exponent = -range; exponent <= range; exponent += range / 10) {
      CAPTURE(exponent);
      const double scale = std::pow(10.0, exponent);
      const Vec near = gaussian(3);
      Vec normal = near - prox(near, 1);
      normal *= static_cast<Scalar>(scale) / (1 + detail::largest_magnitude(normal));
      const Vec level = Vec::Constant(size_, static_cast<Scalar>(scale));
      for (const Vec& v :
           std::array<Vec, 5>{gaussian(scale), normal, near + normal, level, near + level}) {
        REQUIRE(f_.value(prox(v, 1)) == 0);
      }
    }
  }

  /// A solver can only report a numerical failure that reaches it.
  void check_nan_is_passed_on() {
    for (const Index i : {Index{0}, size_ / 2, size_ - 1}) {
      Vec v = gaussian(1);
      v[i] = not_a_number;
      Vec out = Vec::Zero(size_);
      f_.prox(v, 1, out);
      REQUIRE(out.hasNaN());
    }
    REQUIRE(prox(gaussian(1), 1).allFinite());
  }

  void check_no_allocation() {
    const Vec direction = unit();
    const std::array<Vec, 3> points{Vec::Zero(size_), gaussian(0.1), gaussian(10)};
    Vec out = prox(points[0], 1);
    const long before = allocations();
    for (const Vec& v : points) {
      f_.prox(v, 1, out);
      f_.prox_derivative(v, 1, direction, out);
    }
    const long made = allocations() - before;
    REQUIRE(made == 0);
  }

  void check_wrong_sizes() {
    if (f_.size() == any_size) return;
    REQUIRE(f_.size() == size_);
    const Vec v = Vec::Ones(size_ + 1);
    Vec out(size_ + 1);
    const std::string wrong = "is " + std::to_string(size_ + 1);
    REQUIRE(mentions(rejection([&] { f_.prox(v, 1, out); }), wrong));
    REQUIRE(mentions(rejection([&] { f_.prox_derivative(v, 1, v, out); }), wrong));
  }

  Subject<Scalar>& f_;
  Index size_;
  Random random_{20};
};

/// Puts f through the harness, on vectors of the given size.
template <std::copy_constructible F>
void check_function(const F& f, Index size, Expected expected = {}) {
  SubjectOf<F> subject(f, f);
  Harness<typename F::Scalar>(subject, size).run(expected);
}

/// For a function that has no value, but is known to equal another.
template <std::copy_constructible F, std::copy_constructible Equal>
void check_function_as(const F& f, const Equal& equal, Index size, Expected expected = {}) {
  SubjectOf<F, Equal> subject(f, equal);
  Harness<typename F::Scalar>(subject, size).run(expected);
}

}  // namespace defbal::test
