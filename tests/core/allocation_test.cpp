#include "defbal/models/optimality_distance.hpp"
#include "support/allocations.hpp"
#include "support/cone_problems.hpp"

namespace defbal::test {
namespace {

/// Work space is sized in the first steps, and a new penalty brings a new factorisation.
template <detail::AnyProblem P>
void check_no_allocation(const P& problem, Options<> options = {}) {
  for (const Method<P>& method : first_order_methods<P>()) {
    long before = 0;
    long made = 0;
    long watched = 0;
    double penalty = 0;
    options.callback = watching([&](const Iterate<>& at) {
      if (at.outer_iterations > 1 && at.penalty == penalty) {
        made += allocations() - before;
        ++watched;
      }
      before = allocations();
      penalty = at.penalty;
    });
    CAPTURE(method.name);
    CHECK(method.solve(problem, options).status == Status::converged);
    CHECK(watched >= (method.name == "ten-sweep-admm" ? 1 : 11));
    CHECK(made == 0);
  }
}

/// Some changes are so small that polishing takes them in, and the others need interior steps.
template <class Kept, std::invocable<Kept&, double> MoveRows>
void check_resolves(Kept solver, const VectorXd& q, MoveRows move_rows) {
  Random random(9);
  Result<> result = solver.solve();
  long steps = 0;
  for (const double size : {1e-3, 1.0, 1e-3, 0.0, 0.3}) {
    solver.f().set_linear_term(q + size * q.norm() * random.vector(q.size()));
    move_rows(solver, size);
    const long before = allocations();
    solver.resolve(result);
    const long made = allocations() - before;
    CAPTURE(size, steps);
    CHECK(result.status == Status::converged);
    CHECK(result.method == "alm-ar-interior");
    if (steps > 0) CHECK(made == 0);
    steps = std::max(steps, result.inner_iterations);
  }
  CHECK(steps > 8);
}

}  // namespace

TEST_CASE("allocations are counted") {
  const long before = allocations();
  const Lasso lasso = basic_lasso();
  const long made = allocations() - before;
  CHECK(made >= 3);
  CHECK(lasso.b.size() == 3);
}

TEST_CASE("a first-order iteration on a LASSO does not allocate") {
  const Lasso lasso = random_lasso(9, GENERATE(6, 20), 10);
  check_no_allocation(ready_made(lasso));
  check_no_allocation(from_proxes(lasso));
  check_no_allocation(ready_made(lasso),
                      {.stopping_test = OptimalityDistance{lasso.A, lasso.b, 0.5}.at_most(1e-6)});
}

TEST_CASE("a first-order iteration does not allocate, whatever M is") {
  Random random(7);
  Qp qp = solvable_qp(random);
  qp.M.row(0) *= 10;
  qp.upper[0] *= 10;
  check_no_allocation(dense_qp(qp), {.constraint_tolerance = 1e-8});
  check_no_allocation(sparse_qp(qp));
  check_no_allocation(matrix_free_qp(qp));
}

TEST_CASE("a solve with a sparse factor does not allocate") {
  Random random(8);
  const Index size = 60;
  Qp qp{MatrixXd::Identity(size, size), random.vector(size), MatrixXd::Identity(size - 1, size),
        VectorXd::Constant(size - 1, -0.1), VectorXd::Constant(size - 1, 0.1)};
  for (Index i = 0; i + 1 < size; ++i) qp.M(i, i + 1) = -1;
  check_no_allocation(sparse_qp(qp), {.tolerance = 1e-3});
}

TEST_CASE("a re-solve by interior-point steps does not allocate for a new q or new bounds") {
  Random random(10);
  const Qp qp = solvable_qp(random, {12, 20, 12, 6});
  const auto move = [&](auto& solver, double size) {
    solver.g().set_bounds(qp.lower + size * qp.M.col(0), qp.upper + size * qp.M.col(0));
  };
  check_resolves(Solver{dense_qp(qp), AdaptiveRelaxation{}, InteriorPoint{}}, qp.q, move);
  check_resolves(make_solver(sparse_qp(qp)), qp.q, move);

  std::vector<Part> parts(6, {Set::second_order, 3});
  parts.insert(parts.end(), {{Set::non_negative, 4}, {Set::ball, 5, 2}});
  const ConicQp program = planted(parts, random_rows(parts, 12, random), 12, random);
  const auto shift = [&](auto& solver, double size) {
    solver.g().set_shift(program.shift + size * program.M.col(0));
  };
  check_resolves(interior_solver(conic_qp(program)), program.q, shift);
}

}  // namespace defbal::test
