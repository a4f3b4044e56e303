#include "defbal/functions/soft_box.hpp"
#include "defbal/functions/squared_l2_norm.hpp"
#include "defbal/functions/term.hpp"
#include "support/allocations.hpp"
#include "support/known_status.hpp"
#include "support/problems.hpp"

namespace defbal::test {
namespace {

template <detail::AnyProblem P>
auto by_active_set(P problem) {
  return Solver{std::move(problem), AdaptiveRelaxation{}, DualActiveSet{}};
}

Result<> by_interior_point(const Qp& qp) {
  return Solver{dense_qp(qp), AdaptiveRelaxation{}, InteriorPoint{}}.solve();
}

/// A QP with a known solution, at which more rows may meet than there are unknowns. Some rows
/// repeat others or are their sums, some are bounds on x or empty, and some are active with no
/// multiplier.
Qp degenerate_qp(Random& random, Index n, Index m) {
  const MatrixXd root = random.matrix(n, random.integer(0, 1) ? 2 * n : random.integer(0, int(n)));
  Qp qp{root * root.transpose(), {}, MatrixXd::Zero(m, n), {}, {}, random.vector(n)};
  for (Index i = 0; i < m; ++i) {
    const auto earlier = [&] { return qp.M.row(random.integer(0, int(i))).eval(); };
    const int kind = random.integer(0, 5);
    if (kind == 0) qp.M(i, random.integer(0, int(n) - 1)) = random.integer(1, 2);
    if (kind == 1) qp.M.row(i) = -2 * earlier();
    if (kind == 2) qp.M.row(i) = earlier() + earlier();
    if (kind == 3) qp.M.row(i) = random.matrix(1, n).array().round();
    if (kind > 3) qp.M.row(i) = random.matrix(1, n);
  }
  if (random.integer(0, 3) == 0) qp.x.setZero();
  qp.lower = qp.upper = qp.M * qp.x;
  qp.p.setZero(m);
  for (Index i = 0; i < m; ++i) {
    const int kind = random.integer(0, 7);
    const double room = random.integer(0, 1) ? inf : random.uniform(0.1, 2);
    if (kind > 0) (kind % 2 ? qp.lower[i] -= room : qp.upper[i] += room);
    if (kind > 4) (kind % 2 ? qp.upper[i] += 0.5 : qp.lower[i] -= 0.5);
    if (kind < 3) qp.p[i] = (kind % 2 ? 1 : -1) * random.uniform(0.1, 2);
  }
  qp.q = -qp.P * qp.x - qp.M.transpose() * qp.p;
  return qp;
}

void check_solution(const Qp& qp, const Result<>& result) {
  CHECK(result.status == Status::converged);
  const double optimum = qp.objective(qp.x);
  CHECK(qp.objective(result.x) == Approx(optimum).epsilon(1e-5).margin(1e-5));
  CHECK(is_feasible(KnownProgram{qp}, result.x, 1e-6));
}

}  // namespace

TEST_CASE("the active-set method solves degenerate, dependent and badly scaled rows") {
  for (int seed = 0; seed < 60; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const Index n = random.integer(1, 12);
    const Index m = random.integer(1, 30);
    const auto next = [&] {
      return in_random_units(degenerate_qp(random, n, m), random, seed % 2 * 10, seed % 3 * 3);
    };
    const Qp first = next();
    auto solver = by_active_set(dense_qp(first));
    Result<> result = solver.solve();
    check_solution(first, result);
    CHECK(*result.objective == Approx(*by_interior_point(first).objective).margin(1e-4));
    CHECK(solver.solve({}, result).inner_iterations <= 2);

    // The working set of one problem is as bad a start for another as any.
    const Qp second = next();
    solver.f().set_hessian(second.P);
    solver.f().set_linear_term(second.q);
    solver.g().set_bounds(second.lower, second.upper);
    solver.set_map(second.M);
    solver.resolve(result);
    check_solution(second, result);
  }
}

TEST_CASE("the active-set method proves infeasibility, and goes on from there") {
  for (int seed = 0; seed < 40; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const Qp solvable = degenerate_qp(random, random.integer(1, 10), random.integer(3, 20));
    Qp qp = made_infeasible(solvable, random.uniform(0.01, 1));
    qp = in_random_units(qp, random, seed % 2 * 8, seed % 3 * 2);
    auto solver = by_active_set(dense_qp(qp));
    Result<> result = solver.solve();
    CHECK(result.status == Status::infeasible);
    CHECK(separates(KnownProgram{qp}, result.certificate, 1e-9));
    CHECK(result.certificate.norm() == Approx(1));
    if (seed < 10) CHECK(by_interior_point(qp).status == Status::infeasible);

    solver.f() = dense_qp(solvable).f;
    solver.g() = dense_qp(solvable).g;
    solver.set_map(solvable.M);
    solver.resolve(result);
    check_solution(solvable, result);
    CHECK(result.certificate.size() == 0);
  }
}

TEST_CASE("soft bounds give what slack variables give") {
  for (int seed = 0; seed < 30; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const Index n = random.integer(1, 6);
    const Index m = random.integer(3, 10);
    Qp qp = made_infeasible(degenerate_qp(random, n, m), 0.5);
    qp.P += 0.1 * MatrixXd::Identity(n, n);
    auto solver = by_active_set(
        Problem{Quadratic{MatrixXd(qp.P), qp.q}, SoftBox{qp.lower, qp.upper}, MatrixXd(qp.M)});
    Result<> result;
    for (const double size : {1.0, 30.0, 0.1}) {
      const VectorXd weights = size * random.vector(m).cwiseAbs();
      solver.g().set_weight(weights);
      CHECK(solver.resolve(result) == Status::converged);

      // lower <= Mx + u - v <= upper, with u, v >= 0.
      Qp slack{MatrixXd::Zero(n + 2 * m, n + 2 * m), VectorXd(n + 2 * m),
               MatrixXd::Zero(3 * m, n + 2 * m), VectorXd::Zero(3 * m),
               VectorXd::Constant(3 * m, inf)};
      slack.P.topLeftCorner(n, n) = qp.P;
      slack.q << qp.q, weights, weights;
      slack.M.topRows(m) << qp.M, MatrixXd::Identity(m, m), -MatrixXd::Identity(m, m);
      slack.M.bottomRightCorner(2 * m, 2 * m).setIdentity();
      slack.lower.head(m) = qp.lower;
      slack.upper.head(m) = qp.upper;
      const Result<> other = seed < 5 ? by_interior_point(slack) : solve(dense_qp(slack));
      CHECK(distance(result.x, other.x.head(n)) < 1e-4);
    }
  }
}

TEST_CASE("a re-solve by the active-set method does not allocate, nor do the setters") {
  Random random(5);
  Qp qp = degenerate_qp(random, 9, 20);
  const Problem problem{Quadratic{qp.P, qp.q}, Box{qp.lower, qp.upper}, qp.M};
  const auto check = [&](auto solver) {
    Result<> result = solver.solve();
    for (int step = 0; step < 30; ++step) {
      Qp next = in_random_units(degenerate_qp(random, 9, 20), random, 2, step % 2 * 4);
      if (step % 5 == 3) next = made_infeasible(next, 1);
      qp = next;  // The viewed matrices change in place.
      const Options<> options{.max_iterations = step % 5 == 1 ? 1 : 1000};
      const long before = allocations();
      solver.f().set_hessian(qp.P);
      solver.f().set_linear_term(qp.q);
      solver.g().set_bounds(qp.lower, qp.upper);
      solver.set_map(qp.M);
      const Status status = solver.resolve(result, options);
      const long made = allocations() - before;
      CAPTURE(step);
      CHECK(made == 0);
      CHECK(result.method == "active-set");
      if (step % 5 == 3) CHECK(status == Status::infeasible);
      if (step % 5 == 1) CHECK(status == Status::iteration_limit);
      if (step % 5 % 2 == 0) check_solution(qp, result);
    }
  };
  check(make_solver(problem));
  check(by_active_set(problem));
}

TEST_CASE("damped inverse kinematics follows a new Jacobian without allocating") {
  Random random(6);
  MatrixXd J = random.matrix(4, 7);
  VectorXd v = random.vector(4);
  auto solver =
      make_solver(Problem{LeastSquares{J, v}, Term{Box{-0.3, 0.3}}, Term{SquaredL2Norm{0.01}}});
  Result<> result = solver.solve();
  for (int step = 0; step < 10; ++step) {
    if (step != 5) J += 0.2 * random.matrix(4, 7);
    v += 0.2 * random.vector(4);
    const double damping = step < 5 ? 0.01 : step < 8 ? 0.5 : 0;
    const long before = allocations();
    solver.f().set_matrix(J);
    solver.f().set_b(v);
    solver.g().function<1>().set_weight(damping);
    solver.resolve(result);
    const long made = allocations() - before;
    CHECK(made == 0);
    CHECK(result.status == Status::converged);
    const VectorXd& x = result.x;
    const VectorXd slope = J.transpose() * (J * x - v) + damping * x;
    CHECK(distance((x - slope).cwiseMax(-0.3).cwiseMin(0.3), x) < 1e-6);
    CHECK(distance(result.term(1).p, damping * x) < 1e-12);
  }
}

TEST_CASE("the map of one term may change in place without allocating") {
  Random random(11);
  MatrixXd row = MatrixXd::Ones(1, 5);
  auto solver =
      by_active_set(Problem{SquaredL2Norm{1.0}, Term{Box{1.0, 1.0}, row}, Term{Box{-9.0, 9.0}}});
  Stack maps{row, Identity{}};
  Result<> result = solver.solve();
  row += random.matrix(1, 5);
  const long before = allocations();
  solver.set_map(maps);
  solver.resolve(result);
  const long made = allocations() - before;
  CHECK(made == 0);
  converges_to(row.transpose() / row.squaredNorm(), 1e-12)(result);
}

TEST_CASE("solves that are cut short add up to a whole one") {
  Random random(7);
  const Qp qp = solvable_qp(random, {12, 30, 12, 9});
  auto solver = by_active_set(dense_qp(qp));
  const long steps = solver.solve().inner_iterations;
  Result<> result;
  long taken = 0;
  while (solver.resolve(result, {.max_iterations = 2}) == Status::iteration_limit && taken < 100) {
    taken += result.inner_iterations;
    CHECK((result.z.array() >= qp.lower.array() && result.z.array() <= qp.upper.array()).all());
  }
  converges_to(qp.x, 1e-9)(result);
  CHECK(steps > 9);
  CHECK(taken + result.inner_iterations <= steps + 2);
}

TEST_CASE("solve changes to interior-point steps where the active-set method stalls") {
  Random random(8);
  const Qp qp = solvable_qp(random);
  bool has_changed = false;
  const auto only_after_a_change = [&](const Iterate<>& at) {
    has_changed |= at.new_method != nullptr;
    return has_changed && at.accuracy < 1e-7;
  };
  const Options<> options{.stopping_test = only_after_a_change, .log = true};
  CHECK(by_active_set(dense_qp(qp)).solve(options).status == Status::stalled);
  auto solver = make_solver(dense_qp(qp));
  Result<> result = solver.solve(options);
  converges_to(qp.x)(result);
  CHECK(result.method == "alm-ar-interior");
  REQUIRE(std::ssize(result.log) == result.inner_iterations);
  CHECK(result.log.back().inner_iterations == result.inner_iterations);
  solver.resolve(result);
  CHECK(result.method == "active-set");
}

TEST_CASE("new matrices are checked, and a refused one changes nothing") {
  Random random(9);
  const Qp qp = solvable_qp(random);
  auto solver = make_solver(dense_qp(qp));
  const auto refusal = [&](const MatrixXd& P) {
    return rejection([&] { solver.f().set_hessian(P); });
  };
  CHECK(mentions(refusal(-qp.P), "P must be positive semidefinite"));
  CHECK(mentions(refusal(random.matrix(6, 6)), "P must be symmetric"));
  CHECK(mentions(refusal(MatrixXd::Identity(5, 5)), "rows of the new P"));
  CHECK(mentions(refusal(qp.P * inf), "P has a NaN"));
  converges_to(qp.x)(solver.solve());

  auto f = LeastSquares{random.matrix(3, 2), random.vector(3)};
  CHECK(mentions(rejection([&] { f.set_matrix(random.matrix(3, 3)); }), "columns of the new A"));
  Result<> other;
  other.x = random.vector(5);
  CHECK(mentions(rejection([&] { solver.resolve(other); }), "warm start's x"));
}

}  // namespace defbal::test
