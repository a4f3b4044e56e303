#include "defbal/penalty/fixed_penalty.hpp"
#include "support/allocations.hpp"
#include "support/problems.hpp"

namespace defbal::test {
namespace {

/// Counts the reads of its entries, without which nothing can be formed or factored.
struct CountedMatrix : MatrixFree {
  CountedMatrix(const MatrixXd& matrix, long& count)
      : MatrixFree(matrix), entries(matrix), reads(&count) {}

  const MatrixXd& matrix() const {
    ++*reads;
    return entries;
  }

  MatrixXd entries;
  long* reads;
};

}  // namespace

TEST_CASE("b and the weight may change between solves") {
  const Lasso first = random_lasso(14, GENERATE(6, 20), 10);
  Lasso second = first;
  second.b *= -2;
  second.nu *= 2;
  const auto problem = ready_made(first);
  for (const auto& method : methods_for(problem)) {
    CAPTURE(method.name);
    const auto solver = method.make(problem, {});
    const Result<> earlier = solver->solve({}, {});
    solver->f().set_b(second.b);
    solver->g().set_weight(second.nu);
    converges_to(-2 * first.x)(solver->solve({}, start_at(earlier)));
  }
}

TEST_CASE("f may be replaced between solves, and the bounds changed") {
  Random random(26);
  const Qp first = solvable_qp(random);
  Qp second = first;
  second.P *= 3;
  second.x *= 2;
  second.q = -second.P * second.x - second.M.transpose() * second.p;
  second.lower *= 2;
  second.upper *= 2;
  const auto problem = sparse_qp(first);
  for (const auto& method : methods_for(problem)) {
    CAPTURE(method.name);
    const auto solver = method.make(problem, {});
    const Result<> earlier = solver->solve({}, {});
    solver->f() = sparse_qp(second).f;
    solver->g().set_bounds(second.lower, second.upper);
    converges_to(second.x)(solver->solve({}, start_at(earlier)));
  }
}

TEST_CASE("new data needs no new factorisation") {
  Random random(27);
  const Qp qp = solvable_qp(random);
  long reads = 0;
  Solver solver{Problem{Quadratic{CountedMatrix(qp.P, reads), qp.q}, Box{qp.lower, qp.upper}, qp.M},
                Admm{}, FixedPenalty{1}};
  reads = 0;
  converges_to(qp.x)(solver.solve());
  // The stopping test reads the diagonal in each solve.
  CHECK(std::exchange(reads, 0) == 2);
  solver.f().set_linear_term(2 * qp.q);
  solver.g().set_bounds(2 * qp.lower, 2 * qp.upper);
  converges_to(2 * qp.x)(solver.solve());
  CHECK(reads == 1);
}

TEST_CASE("a new b needs no new factorisation") {
  const Lasso lasso = random_lasso(15, GENERATE(6, 20), 10);
  auto f = squares(lasso);
  VectorXd x(10);
  f.prox(lasso.x, 0.5, x);
  const VectorXd b = 2 * lasso.b;
  const VectorXd v = 2 * lasso.x;
  VectorXd doubled(10);

  // A factorisation allocates.
  const long before = allocations();
  f.set_b(b);
  f.prox(v, 0.5, doubled);
  const long made = allocations() - before;
  CHECK(made == 0);
  CHECK(distance(doubled, 2 * x) < 1e-12);
}

}  // namespace defbal::test
