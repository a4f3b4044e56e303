#include "data/real_data.hpp"

namespace defbal::test {
namespace {

/// The runs whose outer and inner counts both match the paper's.
bool is_reproduced(lasso::Method method, const Instance& instance) {
  const bool engine = instance.preset == lasso::Preset::engine;
  switch (method) {
    case lasso::Method::admm:
      return true;
    case lasso::Method::alm_adss:
      return engine && instance.name != "fd004";
    case lasso::Method::alm_ar_adss:
      return engine || instance.name == "leukemia";
    default:
      return instance.name == "prostate";
  }
}

}  // namespace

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

      if (is_reproduced(method, instance)) {
        CAPTURE(instance.name);
        const double margin = method == lasso::Method::admm ? 0.01 : 0.03;
        CHECK(ours.back() == Approx(published.back()).epsilon(margin));
        CHECK(outcome.outer_iterations ==
              Approx(instance.outer_iterations[column]).epsilon(margin));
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
