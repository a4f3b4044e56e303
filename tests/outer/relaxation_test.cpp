#include <cmath>

#include "defbal/outer/adaptive_relaxation.hpp"
#include "defbal/outer/fixed_relaxation.hpp"
#include "support/catch.hpp"
#include "support/random.hpp"

namespace defbal::test {
namespace {

/// By how much, in units of U, rho meets the paper's error criterion.
double criterion_margin(const InnerError& error, double rho, double epsilon) {
  return 2 * rho - rho * rho - epsilon - (2 * rho * error.A + rho * rho * error.S) / error.U;
}

InnerError random_error(Random& random) {
  const double U = std::pow(10, random.uniform(-250, 250));
  return {U, U * std::pow(10, random.uniform(-3, 1)), U * std::pow(10, random.uniform(-3, 0.5))};
}

}  // namespace

TEST_CASE("a fixed factor is accepted exactly when it meets the error criterion") {
  Random random(1);
  for (int trial = 0; trial < 300; ++trial) {
    const double epsilon = random.uniform(0.01, 0.99);
    const double rho = 1 + random.uniform(-1, 1) * std::sqrt(1 - epsilon);
    const InnerError error = random_error(random);
    const double expected = criterion_margin(error, rho, epsilon) >= 0 ? rho : 0;
    CHECK(FixedRelaxation{rho, epsilon}.relaxation(error, 1).value_or(0) == expected);
  }
}

TEST_CASE("an adaptive factor meets the error criterion, and is found whenever one does") {
  Random random(2);
  for (int trial = 0; trial < 300; ++trial) {
    const double epsilon = random.uniform(0.01, 0.99);
    const InnerError error = random_error(random);
    bool exists = false;
    for (int k = 1; k < 200; ++k) exists |= criterion_margin(error, 0.01 * k, epsilon) > 0;

    for (const double gamma : {-1.0, 0.3, 1.0}) {
      const AdaptiveRelaxation outer{.epsilon = epsilon, .gamma = gamma, .strict_steps = 2};
      const std::optional<double> rho = outer.relaxation(error, 3);
      CHECK((rho || !exists));
      if (!rho) continue;
      const double margin = criterion_margin(error, *rho, epsilon);
      CHECK(margin >= -1e-12);
      if (std::abs(gamma) == 1) CHECK(margin <= 1e-12);
      CHECK(outer.relaxation(error, 2).has_value() == (criterion_margin(error, 1, epsilon) >= 0));
    }
  }
}

TEST_CASE("no adaptive factor comes of 0 / 0") { CHECK(!AdaptiveRelaxation{}.relaxation({}, 5)); }

}  // namespace defbal::test
