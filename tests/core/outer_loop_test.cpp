#include <algorithm>
#include <vector>

#include "defbal/penalty/fixed_penalty.hpp"
#include "support/problems.hpp"

namespace defbal::test {
namespace {

/// min 1/2 |x - (2, 2)|^2 subject to |x|^2 <= 2 and x_0 <= 3, by gradient steps on the augmented
/// Lagrangian. The solution is (1, 1), with the multipliers (1/2, 0).
struct DiscProcess {
  VectorXd x = VectorXd::Zero(2), w = x, s = x;
  VectorXd p = vector_of({0, 1}), p_bar = p;
  double c = 0;
  std::vector<double> penalties{};
  long resets = 0;

  void begin(double penalty) { penalties.push_back(c = penalty); }

  InnerError step() {
    evaluate();
    x -= s / (1 + 2 * p_bar[0] + c * (4 * x.squaredNorm() + 10));
    evaluate();
    return {.U = (p_bar - p).squaredNorm() / (c * c),
            .S = s.squaredNorm(),
            .A = std::abs((x - w).dot(s)) / c};
  }

  void update(double rho) {
    w -= rho * c * s;
    p += rho * (p_bar - p);
  }

  void reset_anchor() {
    w = x;
    ++resets;
  }

  std::optional<Status> check(const Progress& at) const {
    if (at.error.U + at.error.S < 1e-16) return Status::converged;
    return std::nullopt;
  }

  void evaluate() {
    p_bar[0] = std::max(0.0, p[0] + c * (x.squaredNorm() - 2));
    p_bar[1] = std::max(0.0, p[1] + c * (x[0] - 3));
    s = (1 + 2 * p_bar[0]) * x - vector_of({2 - p_bar[1], 2});
  }
};

void check_disc(const DiscProcess& process, const Summary& summary) {
  CHECK(summary.status == Status::converged);
  CHECK(distance(process.x, vector_of({1, 1})) < 1e-6);
  CHECK(distance(process.p_bar, vector_of({0.5, 0})) < 1e-6);
}

}  // namespace

TEST_CASE("the outer loop runs a user's own process") {
  DiscProcess process;
  SECTION("with a fixed factor") {
    check_disc(process, augmented_lagrangian(process, FixedRelaxation{.rho = 1.2}, FixedPenalty{}));
  }
  SECTION("with an adaptive factor and no resets") {
    const AdaptiveRelaxation outer{.reset = {.after = AnchorReset::never}};
    check_disc(process, augmented_lagrangian(process, outer, FixedPenalty{}));
    CHECK(process.resets == 0);
  }
  SECTION("with the automatic penalty") {
    check_disc(process, augmented_lagrangian(process, AdaptiveRelaxation{}, AutomaticPenalty{}));
  }
}

TEST_CASE("c may change between outer iterations") {
  const auto alternating = [](const Progress& at) {
    return at.outer_iterations % 2 == 0 ? 1 : 2.0;
  };
  DiscProcess process;
  const Summary summary = augmented_lagrangian(process, AdaptiveRelaxation{}, alternating);
  check_disc(process, summary);
  REQUIRE(process.penalties.size() > 3);
  CHECK(summary.penalty_changes == std::ssize(process.penalties) - 1);

  const Lasso lasso = random_lasso(10, 6, 10);
  const Result<> result =
      Solver{ready_made(lasso), AdaptiveRelaxation{}, FistaCd{}, alternating}.solve();
  converges_to(lasso.x)(result);
  CHECK(result.penalty_changes >= result.outer_iterations - 1);
}

TEST_CASE("a penalty rule that gives no positive c is refused") {
  DiscProcess process;
  const auto falling = [](const Progress& at) { return at.outer_iterations < 2 ? 1 : 0.0; };
  CHECK(mentions(rejection([&] { augmented_lagrangian(process, FixedRelaxation{}, falling); }),
                 "the penalty c"));
}

TEST_CASE("the guard allows ten resets without progress, and more after progress") {
  detail::ResetGuard guard({.after = 2}, 0);
  const auto grants = [&](long steps, double error) {
    return guard.grants_reset({.subproblem_steps = steps, .error = {.U = error}});
  };
  CHECK(!grants(2, 1));
  CHECK(grants(3, 1));
  for (int k = 0; k < 10; ++k) CHECK(grants(3, 0.995));
  CHECK(!grants(3, 0.995));
  CHECK(grants(3, 0.9));
  CHECK(grants(3, 1));
}

}  // namespace defbal::test
