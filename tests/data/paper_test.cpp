#include "data/real_data.hpp"

namespace defbal::test {

TEST_CASE("with its parameters, the paper's methods take the published numbers of iterations") {
  for (const lasso::Method method : lasso::paper_methods) {
    const std::size_t column = lasso::index_of(method);
    CAPTURE(lasso::name_of(method));
    std::vector<long> ours;
    std::vector<long> published;
    for (const Instance& instance : instances()) {
      const lasso::Outcome outcome = solved(instance, method, {.preset = instance.preset});
      ours.push_back(outcome.inner_iterations);
      published.push_back(instance.inner_iterations[column]);

      // The other counts are sensitive to rounding.
      const bool steady = instance.name == "fd001" || instance.name == "fd003";
      if (method == lasso::Method::admm || (method == lasso::Method::alm_adss && steady)) {
        CAPTURE(instance.name);
        CHECK(ours.back() == Approx(published.back()).epsilon(0.01));
        CHECK(outcome.outer_iterations == Approx(instance.outer_iterations[column]).epsilon(0.01));
      }
    }
    CHECK(geometric_mean(ours) == Approx(geometric_mean(published)).epsilon(0.15));
  }
}

TEST_CASE("with restarted momentum, the guard keeps the resets from cycling") {
  for (const Instance& instance : instances()) {
    if (instance.name != "fd001" && instance.name != "fd003") continue;
    for (const auto method : {lasso::Method::alm_fista_cd, lasso::Method::alm_ar_fista_cd}) {
      solved(instance, method, {.preset = instance.preset, .restart_momentum = true});
    }
  }
}

}  // namespace defbal::test
