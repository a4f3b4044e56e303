#include <limits>

#include "defbal/models/optimality_distance.hpp"
#include "defbal/penalty/fixed_penalty.hpp"
#include "support/problems.hpp"

namespace defbal::test {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

void check_rejected(const char* name, const std::function<void()>& action) {
  const std::string message = rejection(action);
  CAPTURE(name, message);
  CHECK(mentions(message, name));
}

}  // namespace

TEST_CASE("data that is not finite is refused by name and place") {
  const double bad = GENERATE(as<double>{}, not_a_number, inf, -inf);
  Lasso lasso = basic_lasso();
  lasso.A(2, 1) = bad;
  check_rejected("A has a NaN or an infinity in row 2, column 1", [&] { ready_made(lasso); });
  lasso = basic_lasso();
  lasso.b[1] = bad;
  check_rejected("b has a NaN", [&] { ready_made(lasso); });
  check_rejected("b has a NaN", [&] { OptimalityDistance{lasso.A, lasso.b, 1}; });
  lasso = basic_lasso();
  lasso.nu = bad;
  check_rejected("nu", [&] { ready_made(lasso); });

  Random random(1);
  Qp qp = solvable_qp(random);
  qp.M(4, 3) = bad;
  check_rejected("M has a NaN or an infinity in row 4, column 3", [&] { dense_qp(qp); });
  check_rejected("M has a NaN or an infinity in row 4, column 3", [&] { sparse_qp(qp); });
}

TEST_CASE("sizes that disagree are refused with both numbers") {
  Lasso lasso = basic_lasso();
  check_rejected("the size of g is 2, but that of x is 3",
                 [&] { Problem{squares(lasso), L1Norm{vector_of({1, 1})}}; });
  check_rejected("Identity{n}", [] { Problem{Operator{}, Operator{}}; });
  lasso.b = vector_of({1, 2});
  check_rejected("the size of b is 2, but the number of rows of A is 3", [&] { squares(lasso); });

  Random random(1);
  Qp qp = solvable_qp(random);
  qp.M = random.matrix(8, 5);
  check_rejected("the size of f is 6, but the number of columns of M is 5", [&] { dense_qp(qp); });
  qp.M = random.matrix(7, 6);
  check_rejected("the size of g is 8, but the number of rows of M is 7", [&] { dense_qp(qp); });
}

TEST_CASE("a problem that is not convex is refused") {
  Lasso lasso = basic_lasso();
  lasso.nu = -1;
  check_rejected("nu", [&] { ready_made(lasso); });

  Random random(1);
  Qp qp = solvable_qp(random, {.rank = 3});
  qp.P.diagonal().array() -= 0.01;
  check_rejected("P must be positive semidefinite", [&] { dense_qp(qp); });
  check_rejected("P must be positive semidefinite", [&] { sparse_qp(qp); });
  qp.P(0, 1) += 1;
  check_rejected("P must be symmetric", [&] { dense_qp(qp); });
}

TEST_CASE("every method refuses bad options and bad starts") {
  const auto problem = ready_made(basic_lasso());
  for (const auto& method : methods_for(problem)) {
    CAPTURE(method.name);
    const auto refused = [&](const char* name, const Options<>& options, const WarmStart<>& start) {
      check_rejected(name, [&] { method.solve(problem, options, start); });
    };
    for (const double bad : {not_a_number, inf, 0.0, -1.0}) {
      refused("tolerance", {.tolerance = bad}, {});
      refused("constraint_tolerance", {.constraint_tolerance = bad}, {});
      refused("penalty", {}, {.penalty = bad});
      check_rejected("penalty", [&] { method.make(problem, {.initial = bad}); });
    }
    refused("max_iterations", {.max_iterations = 0}, {});
    refused("time_limit", {.time_limit = not_a_number}, {});
    refused("time_limit", {.time_limit = -1}, {});
    refused("the warm start's x is 2", {}, {.x = vector_of({1, 2})});
    refused("the warm start's p has a NaN", {}, {.p = vector_of({1, 2, inf})});
  }
}

TEST_CASE("policies refuse parameters outside their ranges") {
  const auto problem = ready_made(basic_lasso());
  const auto refused = [&](const char* name, auto... policies) {
    check_rejected(name, [&] { Solver{problem, policies...}; });
  };
  for (const double bad : {not_a_number, inf, 0.0, 1.0}) {
    refused("epsilon", FixedRelaxation{.epsilon = bad}, FistaCd{});
    refused("epsilon", AdaptiveRelaxation{.epsilon = bad}, FistaCd{});
  }
  for (const double bad : {not_a_number, inf, 0.0, 2.0}) {
    refused("parameter a", AdaptiveRelaxation{}, FistaCd{.a = bad});
    refused("nu", AdaptiveRelaxation{}, AlternatingMinimization{.nu = bad});
    refused("rho", FixedRelaxation{.rho = bad}, FistaCd{});
    refused("relaxation", Admm{.relaxation = bad});
    refused("relaxation", Anderson{.relaxation = bad});
  }
  refused("rho", FixedRelaxation{.rho = 1.6, .epsilon = 0.75}, FistaCd{});
  refused("sweeps", Admm{.sweeps = 0});
  refused("gamma", AdaptiveRelaxation{.gamma = 1.5}, FistaCd{});
  refused("strict_steps", AdaptiveRelaxation{.strict_steps = -1}, FistaCd{});
  refused("memory", Anderson{.memory = 0});
  refused("penalty", Admm{}, FixedPenalty{0});
}

}  // namespace defbal::test
