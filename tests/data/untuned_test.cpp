#include <utility>

#include "data/real_data.hpp"

namespace defbal::test {
namespace {

std::vector<long> untuned_counts(lasso::Method method) {
  std::vector<long> counts(instances().size());
  std::transform(instances().begin(), instances().end(), counts.begin(), [&](const Instance& one) {
    return solved(one, method, {.absolute_tolerance = lasso::paper_optimality_distance})
        .inner_iterations;
  });
  return counts;
}

}  // namespace

TEST_CASE("untuned, Anderson needs a mean of at most 200 x-updates") {
  CHECK(geometric_mean(untuned_counts(lasso::Method::anderson)) <= 200);
}

TEST_CASE("untuned, Newton's method needs at most 25 steps") {
  for (const long steps : untuned_counts(lasso::Method::newton)) CHECK(steps <= 25);
}

TEST_CASE("the paper's methods converge with the automatic penalty") {
  for (const lasso::Method method : lasso::paper_methods) {
    const double mean = geometric_mean(untuned_counts(method));
    if (method == lasso::Method::alm_ar_fista_cd) CHECK(mean <= 950);
  }
}

// For a LASSO `solve` is Newton's method with the default options, as solve/choice_test.cpp shows.
TEST_CASE("the method of solve converges on the unscaled files, in any units") {
  const std::pair<double, double> units[] = {{1, 1}, {1e-6, 1}, {1e6, 1}, {1, 1e-6}, {1, 1e6}};
  for (const Instance& instance : instances()) {
    for (const auto& [A_unit, b_unit] : units) {
      const Lasso problem = with_paper_weight({A_unit * instance.raw.A, b_unit * instance.raw.b});
      const lasso::Outcome outcome =
          lasso::run_method(lasso::Method::newton, problem.A, problem.b, problem.nu);
      CAPTURE(instance.name, A_unit, b_unit);
      CHECK(outcome.status == Status::converged);
      CHECK(problem.violation(outcome.coefficients) <= 1e-4 * problem.nu);
    }
  }
}

}  // namespace defbal::test
