#include <algorithm>

#include "support/problems.hpp"

namespace defbal::test {
namespace {

/// Never gains, so that the two-loop advice always asks for the same change.
struct StuckProcess {
  InnerError error;

  void begin(double /*c*/) {}
  InnerError step() const { return error; }
  void update(double /*rho*/) {}
  void reset_anchor() {}
  std::optional<Status> check(const Progress& /*at*/) const { return std::nullopt; }
};

/// A one-loop method whose p moves on and on while z rests. Only s depends on c.
struct DriftingProcess : StuckProcess {
  static constexpr detail::MethodTraits traits{.one_loop = true};
  double c = 1;

  void begin(double penalty) { c = penalty; }
  detail::Movement take_movement() const { return {.z = 1e-9, .p = 1, .imbalance = c * c}; }
};

}  // namespace

TEST_CASE("a drifting multiplier does not raise the penalty once s lags behind") {
  DriftingProcess process{{InnerError{.U = 1}}};
  const Summary run = augmented_lagrangian(process, FixedRelaxation{}, AutomaticPenalty{}, {1000});
  CHECK(run.penalty > 1);
  CHECK(run.penalty < 20);
}

TEST_CASE("the automatic penalty recovers from a bad start with few factorisations") {
  const double initial = GENERATE(1e-6, 1.0, 1e6);
  const Lasso lasso = GENERATE(basic_lasso(), random_lasso(13, 6, 10));
  const auto problem = ready_made(lasso);
  for (const auto& method : methods_for(problem)) {
    CAPTURE(method.name, initial, lasso.A.cols());
    const Result<> result = method.make(problem, {.initial = initial})->solve({.log = true}, {});
    converges_to(lasso.x)(result);
    CHECK(result.log.front().penalty == initial);
    CHECK(result.penalty_changes <= 20);
    CHECK(result.inner_iterations <= 6000);
  }
}

TEST_CASE("the automatic penalty stays within bounds and settles, whatever it is told") {
  StuckProcess process{GENERATE(InnerError{.U = 1}, InnerError{.S = 1})};
  const auto after = [&](long steps) {
    return augmented_lagrangian(process, FixedRelaxation{}, AutomaticPenalty{}, {steps});
  };
  const Summary early = after(300000);
  CHECK(early.penalty_changes > 10);
  CHECK(early.penalty_changes <= 60);
  CHECK(std::max(early.penalty, 1 / early.penalty) <= 1e14);
  CHECK(after(600000).penalty == early.penalty);
}

}  // namespace defbal::test
