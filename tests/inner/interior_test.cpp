#include "defbal/functions/elastic_net.hpp"
#include "defbal/functions/hinge.hpp"
#include "defbal/functions/logistic.hpp"
#include "defbal/functions/non_negative.hpp"
#include "defbal/functions/plus_linear.hpp"
#include "defbal/functions/quantile.hpp"
#include "defbal/functions/scaled.hpp"
#include "defbal/functions/translated.hpp"
#include "support/problems.hpp"

namespace defbal::test {
namespace {

/// Counts what is asked of a factorisation with Eigen's interface.
struct CountedLdlt : Eigen::SimplicialLDLT<Sparse> {
  static inline int analyses = 0;

  void analyzePattern(const Sparse& matrix) {
    ++analyses;
    SimplicialLDLT::analyzePattern(matrix);
  }
};

/// max(0, |z| - 1), as a user would write it.
struct DeadZone {
  using Scalar = double;

  double entry_prox(Index /*i*/, double v, double step) const {
    return std::abs(v) <= 1 ? v : std::copysign(std::max(1.0, std::abs(v) - step), v);
  }
  double entry_prox_derivative(Index /*i*/, double v, double step) const {
    return std::abs(v) < 1 || std::abs(v) > 1 + step ? 1 : 0;
  }
  void prox(In v, double step, Out out) const {
    for (Index i = 0; i < v.size(); ++i) out[i] = entry_prox(i, v[i], step);
  }
  Shape<> entry_shape(Index /*i*/, double /*z*/) const { return {-1, 1, 1, 1}; }
};

/// A band of second differences, whose factor stays sparse.
Qp banded_qp(Random& random, Index size) {
  Qp qp{MatrixXd::Identity(size, size), random.vector(size), MatrixXd::Zero(size - 2, size),
        VectorXd::Constant(size - 2, -0.1), VectorXd::Constant(size - 2, 0.1)};
  for (Index i = 0; i + 2 < size; ++i) qp.M.row(i).segment(i, 3) << 1, -2, random.uniform(0.5, 1);
  return qp;
}

/// The largest breach of the optimality conditions.
double breach(const Qp& qp, const Result<>& result) {
  const VectorXd z = qp.M * result.x;
  return std::max(distance(qp.P * result.x + qp.M.transpose() * result.p, -qp.q),
                  distance((z + result.p).cwiseMax(qp.lower).cwiseMin(qp.upper), z));
}

}  // namespace

TEST_CASE("interior-point steps are few, also with dependent rows and equations") {
  Random random(GENERATE(1, 2, 3));
  Qp qp = solvable_qp(random,
                      {.variables = 20, .constraints = 40, .rank = GENERATE(0, 20), .active = 25});
  qp.M.row(39) = qp.M.row(2);
  qp.lower[39] = qp.upper[39] = qp.lower[2];
  Solver dense{dense_qp(qp), AdaptiveRelaxation{}, InteriorPoint{}};
  Solver sparse{sparse_qp(qp), AdaptiveRelaxation{}, InteriorPoint{}};
  for (const Result<>& result : {dense.solve(), sparse.solve()}) {
    converges_to(qp.x, 1e-5)(result);
    CHECK(result.inner_iterations <= 20);
  }
}

TEST_CASE("every kind of kink, bound and smooth term meets its optimality condition") {
  Random random(GENERATE(1, 2, 3));
  const VectorXd labels = vector_of({1, -1, -1, 1});
  SeparableSum g{Hinge{labels},
                 Scaled{Logistic{labels}, 30},
                 Translated{Quantile{0.8}, random.vector(4)},
                 Sized{ElasticNet{0.5, 2.0}, 4},
                 PlusLinear{NonNegative{}, random.vector(4)},
                 Sized{Scaled{L1Norm{}, 3}, 4},
                 Sized{DeadZone{}, 4}};
  MatrixXd M = 3 * random.matrix(28, 14);
  M.row(1) *= 100;
  const VectorXd q = 5 * random.vector(14);
  const MatrixXd P = MatrixXd::Identity(14, 14);
  const Result<> result = solve(Problem{Quadratic{P, q}, g, M});
  CHECK(result.method == "alm-ar-interior");
  CHECK(result.status == Status::converged);
  CHECK(result.inner_iterations <= 30);
  VectorXd z(28);
  g.prox(M * result.x + result.p, 1, z);
  CHECK(distance(z, M * result.x) < 1e-4);
  CHECK(distance(result.x + M.transpose() * result.p, -q) < 1e-4);
}

TEST_CASE("new values of P and M need no new analysis, and agree with a fresh solver") {
  Random random(5);
  const Qp first = banded_qp(random, 50);
  Qp second = banded_qp(random, 50);
  second.P.diagonal().setLinSpaced(1, 3);
  CountedLdlt::analyses = 0;
  Solver solver{sparse_qp(first), AdaptiveRelaxation{},
                InteriorPoint{SparseFactorization<>::by<CountedLdlt>()}};
  CHECK(breach(first, solver.solve()) < 1e-5);
  solver.f() = sparse_qp(second).f;
  solver.set_map(sparse(second.M));
  const Result<> again = solver.solve();
  CHECK(CountedLdlt::analyses == 1);
  CHECK(breach(second, again) < 1e-5);
  CHECK(distance(again.x, solve(sparse_qp(second)).x) < 1e-6);

  second.M(0, 9) = 1;
  solver.set_map(sparse(second.M));
  CHECK(breach(second, solver.solve()) < 1e-5);
  CHECK(CountedLdlt::analyses == 2);
  CHECK_THROWS_AS(solver.set_map(sparse(second.P)), std::invalid_argument);
}

TEST_CASE("the other methods follow a new M too") {
  Random random(6);
  const Qp first = solvable_qp(random);
  Qp second = first;
  second.M.row(1) *= 20;
  second.M(0, 0) += 0.1;
  const auto check = [&](auto solver) {
    solver.solve();
    solver.set_map(second.M);
    CHECK(breach(second, solver.solve()) < 1e-4);
  };
  check(Solver{dense_qp(first), Anderson{}});
  check(Solver{dense_qp(first), AdaptiveRelaxation{}, SemismoothNewton{}});
}

TEST_CASE("a warm start after a small change takes a step or two") {
  Random random(7);
  Qp qp = banded_qp(random, 50);
  auto solver = make_solver(sparse_qp(qp));
  const Result<> first = solver.solve();
  qp.q += 1e-3 * random.vector(50);
  solver.f().set_linear_term(qp.q);
  const Result<> second = solver.solve({}, first);
  CHECK(second.inner_iterations <= 2);
  CHECK(breach(qp, second) < 1e-6);
}

}  // namespace defbal::test
