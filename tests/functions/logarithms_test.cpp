#include <cmath>

#include "defbal/functions/absolute_power.hpp"
#include "defbal/functions/exponential_cone.hpp"
#include "defbal/functions/log_sum_exp_set.hpp"
#include "defbal/functions/negative_log.hpp"
#include "defbal/functions/power_cone.hpp"
#include "functions/examples.hpp"
#include "functions/harness.hpp"

namespace defbal::test {
namespace {

/// A point of the boundary plus a normal there projects on that point, to within rounding of the
/// larger, however large or small both are.
template <std::copy_constructible Cone>
void check_ray(const Cone& cone, const Vector<double>& ray, const Vector<double>& normal) {
  for (const double size : {1e-290, 1.0, 1e290}) {
    for (const double share : {1e-12, 1e-4, 0.5, 1 - 1e-4, 1 - 1e-12}) {
      const Vector<double> point = share * ray.stableNormalized();
      const Vector<double> v = size * (point + (1 - share) * normal.stableNormalized());
      CAPTURE(size, share, v);
      const Vector<double> found = prox_of(cone, v);
      REQUIRE((found / size - point).norm() < 2e-14);
      REQUIRE(cone.value(found) == 0);
    }
  }
}

/// For entries of any signs and sizes, the projection is in the cone and at a right angle to the
/// move, and its derivative is between 0 and the identity.
template <std::copy_constructible Cone>
void check_uneven_points(const Cone& cone) {
  Random random(1);
  Vector<double> v(3);
  Vector<double> image(3);
  for (int k = 0; k < 1000; ++k) {
    const double spread = k % 2 == 0 ? 20 : 320;
    for (double& entry : v)
      entry = random.integer(-2, 2) * std::pow(10, -random.uniform(0, spread));
    CAPTURE(v);
    const Vector<double> point = prox_of(cone, v);
    const double size = detail::largest_magnitude(v) + 1e-290;
    REQUIRE(cone.value(point) == 0);
    REQUIRE(std::abs((point / size).dot((v - point) / size)) < 1e-13);
    REQUIRE((prox_of(cone, Vector<double>(v - point)) / size).norm() < 1e-13);
    const Vector<double> direction = random.vector(3);
    cone.prox_derivative(v, 1, direction, image);
    REQUIRE(image.dot(direction - image) >= -1e-13);
  }
}

}  // namespace

TEMPLATE_TEST_CASE("Logarithms, powers and their sets pass the harness", "[functions]", float,
                   double) {
  using T = TestType;
  const Vector<T> weights = column<T>({0, 1, 0.5, 7});
  SECTION("NegativeLog") { check_function(NegativeLog{weights}, 4, {.separable = true}); }
  SECTION("AbsolutePower") {
    for (const double p : {1.1, 1.5, 2.0, 5.0})
      check_function(AbsolutePower{p, weights}, 4, {.separable = true});
  }
  SECTION("ExponentialCone") { check_function(ExponentialCone<T>{}, 3, {.indicator = true}); }
  SECTION("PowerCone") {
    for (const double a : {0.05, 0.5, 0.7}) check_function(PowerCone{T(a)}, 3, {.indicator = true});
  }
  SECTION("LogSumExpSet") {
    for (const Index size : {1, 2, 20})
      check_function(LogSumExpSet<T>{}, size, {.indicator = true});
  }
}

TEST_CASE("ExponentialCone is the closure of y exp(x / y) <= z", "[functions]") {
  const ExponentialCone cone{};
  CHECK(cone.value(column({2, 2, 2 * std::exp(1)})) == 0);
  CHECK(cone.value(column({2, 2, 2 * std::exp(1) - 1e-9})) == no_bound);
  CHECK(cone.value(column({-1, 0, 0})) == 0);
  CHECK(cone.value(column({1e-9, 0, 1})) == no_bound);
  CHECK(prox_of(cone, column({-1, -2, 3})) == column({-1, 0, 3}));
  CHECK(prox_of(cone, column({-1, -2, -3})) == column({-1, 0, 0}));
  CHECK(prox_of(cone, column({1, 1, -1})).isZero(0));
  for (const double r : {-700.0, -40.0, -3.0, 0.0, 0.7, 1.0, 5.0, 30.0, 700.0})
    check_ray(cone, column({r, 1, std::exp(r)}), column({1, 1 - r, -std::exp(-r)}));
  check_uneven_points(cone);
}

TEST_CASE("PowerCone is the set of x^a y^(1 - a) >= |z|", "[functions]") {
  CHECK(PowerCone{0.25}.value(column({16, 1, -2})) == 0);
  CHECK(PowerCone{0.25}.value(column({16, 1, -2 - 1e-9})) == no_bound);
  CHECK(PowerCone{0.25}.value(column({1, 16, 8})) == 0);
  CHECK(PowerCone{0.25}.value(column({-1, 1, 0})) == no_bound);
  CHECK((prox_of(PowerCone{0.25}, column({-1, 2, 0})) - column({0, 2, 0})).norm() < 1e-15);
  const double a = GENERATE(1e-3, 0.3, 0.5, 0.9);
  CAPTURE(a);
  for (const double x : {1e-200, 1e-9, 0.3, 1.0, 1e5, 1e100}) {
    const double z = std::pow(x, a);
    check_ray(PowerCone{a}, column({x, 1, -z}), column({-a * z / x, -(1 - a) * z, -1}));
  }
  check_uneven_points(PowerCone{a});
}

TEST_CASE("Logarithms and powers have accurate proxes at extreme points and steps", "[functions]") {
  const double step = GENERATE(1e-12, 1.0, 1e12);
  const double x = GENERATE(1e-20, 0.3, 1e15);
  CAPTURE(step, x);
  for (const double p : {1.2, 1.5, 2.0, 7.0}) {
    const double v = -x - step * 3 * p * std::pow(x, p - 1);
    CHECK(AbsolutePower{p, 3}.entry_prox(0, v, step) == Approx(-x).epsilon(1e-13));
  }
  CHECK(NegativeLog{3}.entry_prox(0, x - step * 3 / x, step) == Approx(x).epsilon(1e-13));

  const Vector<double> shares = column({1, x, 2}) / (3 + x);
  const Vector<double> point = shares.array().log();
  const Vector<double> v = point + step * shares;
  CHECK((prox_of(LogSumExpSet{}, v) - point).norm() <= 1e-13 * point.norm());
}

TEST_CASE("Logarithms and powers match their formulas, and reject bad arguments", "[functions]") {
  CHECK(NegativeLog{column({2, 0})}.value(column({std::exp(1), 0})) == Approx(-2));
  CHECK(NegativeLog{}.value(column({1, 0})) == no_bound);
  CHECK(AbsolutePower{1.5, column({1, 2})}.value(column({-4, 9})) == Approx(62));
  CHECK(LogSumExpSet{}.value(column({std::log(0.25), std::log(0.75)})) == 0);
  CHECK(LogSumExpSet{}.value(column({0, -20})) == no_bound);

  CHECK_REJECTS("w of NegativeLog", NegativeLog{-1});
  CHECK_REJECTS("p of AbsolutePower", AbsolutePower{1});
  CHECK_REJECTS("w of AbsolutePower", AbsolutePower{2, no_number});
  for (const double a : {0.0, 1.0, no_number}) CHECK_REJECTS("a of PowerCone", PowerCone{a});
  CHECK_REJECTS("argument of LogSumExpSet", prox_of(LogSumExpSet{}, column({})));
}

}  // namespace defbal::test
