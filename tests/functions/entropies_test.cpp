#include <cmath>

#include "defbal/functions/kullback_leibler.hpp"
#include "defbal/functions/log_sum_exp.hpp"
#include "defbal/functions/negative_entropy.hpp"
#include "defbal/functions/poisson.hpp"
#include "functions/examples.hpp"
#include "functions/harness.hpp"

namespace defbal::test {

TEMPLATE_TEST_CASE("The entropies and their kin pass the harness", "[functions]", float, double) {
  using T = TestType;
  const Vector<T> counts = column<T>({0, 1, 0.5, 7});
  SECTION("Poisson") { check_function(Poisson{counts}, 4, {.smooth = true, .separable = true}); }
  SECTION("KullbackLeibler") { check_function(KullbackLeibler{counts}, 4, {.separable = true}); }
  SECTION("NegativeEntropy") { check_function(NegativeEntropy<T>{}, 4, {.separable = true}); }
  SECTION("LogSumExp") {
    for (const Index size : {1, 2, 20}) check_function(LogSumExp<T>{}, size, {.smooth = true});
  }
}

TEST_CASE("The entropies and their kin match their formulas", "[functions]") {
  const double e = std::exp(1);
  const Poisson poisson{Eigen::Vector2i(0, 3)};
  CHECK(poisson.value(column({0, 1})) == Approx(e - 2));
  CHECK(agree(prox_of(poisson, column({2, 2 * e - 5}), 2), column({0, 1})));

  const KullbackLeibler divergence{Eigen::Vector2i(0, 3)};
  CHECK(divergence.value(column({0, 3})) == 0);
  CHECK(divergence.value(column({2, 3 * e})) == Approx(3 * e - 4));
  CHECK(divergence.value(column({1, -0.0})) == no_bound);
  CHECK(divergence.value(column({-1, 3})) == no_bound);
  CHECK(agree(prox_of(divergence, column({1, 1}), 2), column({0, 2})));
  CHECK(agree(prox_of(KullbackLeibler{1}, column({1 - 1e12})), column({1e-12})));

  const NegativeEntropy entropy{};
  CHECK(entropy.value(column({0, 1, e})) == Approx(e));
  CHECK(entropy.value(column({1, -1e-300})) == no_bound);
  CHECK(agree(prox_of(entropy, column({3, e + 4, -1e4}), 2), column({1, e, 0})));

  // The softmax of (0, log 3) is (1/4, 3/4).
  const LogSumExp soft_maximum{};
  CHECK(soft_maximum.value(column({1e4, 1e4 + std::log(3)})) - 1e4 == Approx(std::log(4)));
  CHECK(agree(prox_of(soft_maximum, column({1, 3 + std::log(3)}), 4), column({0, std::log(3)})));
}

TEST_CASE("The exponential proxes are accurate for extreme points and steps", "[functions]") {
  const double step = GENERATE(1e-12, 1.0, 1e3, 1e12);
  const double x = GENERATE(-30.0, -1.0, 1e-3, 2.0, 30.0);
  CAPTURE(step, x);
  const double power = std::exp(x);
  CHECK(Poisson{0}.entry_prox(0, x + step * power, step) == Approx(x).epsilon(1e-10));
  CHECK(NegativeEntropy{}.entry_prox(0, power + step * (x + 1), step) ==
        Approx(power).epsilon(1e-12));

  const Vector<double> point = Vector<double>::LinSpaced(1000, 0, x);
  Vector<double> softmax(1000);
  LogSumExp{}.gradient(point, softmax);
  const Vector<double> v = point + step * softmax;
  CHECK((prox_of(LogSumExp{}, v, step) - point).norm() <= 1e-13 * (1 + v.norm()));
}

TEST_CASE("The entropies and their kin reject bad arguments", "[functions]") {
  CHECK_REJECTS("counts of Poisson", Poisson{column({1, -1})});
  CHECK_REJECTS("y of KullbackLeibler", KullbackLeibler{no_number});
  CHECK_REJECTS("argument of LogSumExp", prox_of(LogSumExp{}, column({})));
}

}  // namespace defbal::test
