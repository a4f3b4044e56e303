#pragma once

#include <array>
#include <cmath>
#include <concepts>
#include <limits>
#include <string>

#include "defbal/core/detail/norm.hpp"
#include "defbal/diagnostics/check_operator.hpp"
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

/// What the ready functions promise beyond what check_operator asks of any function.
template <std::floating_point Scalar>
class Harness {
 public:
  Harness(detail::Subject<Scalar>& f, Index size) : f_(f), size_(size) {}

  void run(const Diagnosis& diagnosis, Expected expected, Index own_size) {
    CAPTURE(size_, diagnosis);
    REQUIRE(diagnosis.passed());
    REQUIRE(diagnosis.untested.empty());

    const detail::Offers offers = f_.offers();
    REQUIRE((offers.prox && offers.prox_derivative));
    REQUIRE(offers.gradient == expected.smooth);
    REQUIRE(offers.hessian == expected.smooth);
    REQUIRE(offers.separable == expected.separable);

    if (!expected.allocates) check_no_allocation();
    if (expected.indicator) check_feasible_at_every_scale();
    check_nan_is_passed_on();
    if (own_size != any_size) check_wrong_sizes();
  }

 private:
  using Vec = Vector<Scalar>;
  static constexpr bool is_float = std::same_as<Scalar, float>;
  static constexpr Scalar not_a_number = std::numeric_limits<Scalar>::quiet_NaN();

  Vec gaussian(double scale) { return (scale * random_.vector(size_)).template cast<Scalar>(); }

  Vec prox(const Vec& v, Scalar step) {
    Vec out(size_);
    f_.prox(v, step, out);
    return out;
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
    const Vec direction = gaussian(1);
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
    const Vec v = Vec::Ones(size_ + 1);
    Vec out(size_ + 1);
    const std::string wrong = "is " + std::to_string(size_ + 1);
    REQUIRE(mentions(rejection([&] { f_.prox(v, 1, out); }), wrong));
    REQUIRE(mentions(rejection([&] { f_.prox_derivative(v, 1, v, out); }), wrong));
  }

  detail::Subject<Scalar>& f_;
  Index size_;
  Random random_{20};
};

/// Puts f through check_operator, to within rounding, and then through the harness.
template <std::copy_constructible F>
void check_function(F f, Index size, Expected expected = {}) {
  using Scalar = typename F::Scalar;
  const Diagnosis diagnosis = check_operator(f, size, 100 * detail::epsilon<Scalar>);
  detail::SubjectOf<Scalar, F> subject(f);
  Harness<Scalar>(subject, size).run(diagnosis, expected, detail::size_of(f));
}

/// For a function that has no value, but is known to equal another.
template <std::copy_constructible F, std::copy_constructible Equal>
void check_function_as(const F& f, const Equal& equal, Index size, Expected expected = {}) {
  struct Valued : F {
    Equal valued;
    auto value(VectorIn<typename F::Scalar> x) { return valued.value(x); }
  };
  check_function(Valued{f, equal}, size, expected);
}

}  // namespace defbal::test
