#include "support/problems.hpp"

namespace defbal::test {

TEST_CASE("M may be dense, sparse or matrix-free") {
  Random random(GENERATE(21, 22));
  const Qp qp = solvable_qp(random);
  check_qp(qp, [&](const Result<>& result) {
    converges_to(qp.x)(result);
    CHECK(distance(result.p, qp.p) < 1e-3);
    CHECK(result.objective.value_or(0) == Approx(qp.objective(qp.x)).epsilon(1e-6));
  });
}

TEST_CASE("a singular system gets a solution") {
  Random random(23);
  Qp qp = solvable_qp(random, {.variables = 8, .constraints = 4, .rank = GENERATE(0, 2)});
  SECTION("with more variables than P and M can tell apart") { check_qp(qp, solves(qp)); }
  SECTION("with a variable that appears nowhere") {
    qp.P.conservativeResizeLike(MatrixXd::Zero(9, 9));
    qp.M.conservativeResizeLike(MatrixXd::Zero(4, 9));
    qp.q.conservativeResizeLike(VectorXd::Zero(9));
    qp.x.conservativeResizeLike(VectorXd::Zero(9));
    check_qp(qp, solves(qp));
  }
}

TEST_CASE("a singular system without a solution is unbounded, however its pivots round") {
  for (int seed = 0; seed < 40; ++seed) {
    Random random(seed);
    const Qp qp = made_unbounded(solvable_qp(random, {.active = 0}), random, 8);
    CAPTURE(seed);
    CHECK(Solver{dense_qp(qp), Admm{}}.solve({.max_iterations = 500}).status == Status::unbounded);
  }
}

TEST_CASE("M = 0 leaves f alone") {
  const Qp qp{MatrixXd::Identity(2, 2), vector_of({1, -2}), MatrixXd::Zero(1, 2), vector_of({-1}),
              vector_of({1})};
  check_qp(qp, converges_to(-qp.q));
}

TEST_CASE("badly scaled rows are equilibrated, and the result is in the user's units") {
  Random random(24);
  const Qp qp = solvable_qp(random);
  const VectorXd scales = vector_of({1e5, 1e-5, 1, 1e3, 1e-3, 1, 1e-4, 1e4});
  Qp scaled = qp;
  for (Index i = 0; i < 8; ++i) scaled.M.row(i) *= scales[i];
  scaled.lower = qp.lower.cwiseProduct(scales);
  scaled.upper = qp.upper.cwiseProduct(scales);
  const Check check = [&](const Result<>& result) {
    converges_to(qp.x)(result);
    CHECK(distance(result.z.cwiseQuotient(scales), qp.M * qp.x) < 1e-4);
    CHECK(distance(result.p.cwiseProduct(scales), qp.p) < 1e-3);
  };
  const Options<> options{.max_iterations = 2000};
  check_methods(sparse_qp(scaled), check, options);
  auto problem = dense_qp(scaled);
  check_methods(problem, check, options);

  problem.equilibrate = false;
  CHECK(distance(Solver{problem, Admm{}}.solve(options).x, qp.x) > 1e-3);
}

TEST_CASE("a long row of a sparse M is not multiplied out") {
  // The projection of -q on the plane where the entries add up to 0.
  const Index size = 3200;
  const VectorXd q = Random(28).vector(size).array() + 1;
  const Problem problem{Quadratic{Sparse(VectorXd::Ones(size).asDiagonal()), q}, Box{0.0, 0.0},
                        sparse(MatrixXd::Ones(1, size))};

  const VectorXd x = q.mean() - q.array();
  converges_to(x)(solve(problem));
  converges_to(x)(Solver{problem, Anderson{}}.solve());
}

TEST_CASE("a copy of a function keeps a sparse factor that works") {
  const Index size = 60;
  MatrixXd P = 2 * MatrixXd::Identity(size, size);
  for (Index i = 0; i + 1 < size; ++i) P(i, i + 1) = P(i + 1, i) = -1;
  const VectorXd v = Random(29).vector(size);
  Quadratic f{sparse(P), VectorXd::Zero(size)};
  VectorXd x(size);
  f.prox(2 * v, 0.5, x);
  auto copy = f;
  copy.prox(v, 0.5, x);
  CHECK(distance(x + P * x / 2, v) < 1e-12);
}

TEST_CASE("conjugate gradients reach their reduction and report what is left") {
  Random random(25);
  const Qp qp = solvable_qp(random, {.variables = 20, .rank = 25});
  const auto product = [&](const VectorXd& v, VectorXd& out) { out.noalias() = qp.P * v; };
  detail::ConjugateGradient<double> iteration;
  if (GENERATE(false, true)) iteration.set_diagonal(qp.P.diagonal());
  VectorXd x = random.vector(20);
  const double before = (qp.P * x - qp.q).norm();
  iteration.solve(product, qp.q, 1e-6, x);
  CHECK(iteration.error().norm() <= 1e-6 * before);
  CHECK(distance(iteration.error(), qp.P * x - qp.q) < 1e-10);
}

}  // namespace defbal::test
