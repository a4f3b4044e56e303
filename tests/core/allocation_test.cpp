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
/// `change` gives new data to the setters, which may allocate only at their first call.
template <class Kept, std::invocable<Kept&, double> Change>
void check_resolves(Kept solver, Change change) {
  Result<> result = solver.solve();
  solver.resolve(result);
  bool is_first = true;
  long steps = 0;
  for (const double size : {1e-3, 1.0, 1e-3, 0.0, 0.3}) {
    const long before = allocations();
    change(solver, size);
    const long between = allocations();
    solver.resolve(result, {.time_limit = 1000});
    const long after = allocations();
    CAPTURE(size, steps);
    CHECK(result.status == Status::converged);
    CHECK(result.method == "alm-ar-interior");
    if (!std::exchange(is_first, false)) CHECK(between == before);
    CHECK(after == between);
    Kept fresh = solver;
    CHECK(result.objective.value_or(inf) ==
          Approx(fresh.solve().objective.value_or(0)).epsilon(1e-5));
    steps = std::max(steps, result.inner_iterations);
  }
  CHECK(steps > 8);
}

/// A viewed matrix whose values change in place. Some of its rows grow, and some shrink.
template <class Matrix>
struct Drifting {
  Matrix first, now = first;

  const Matrix& scaled(double size, bool is_symmetric) {
    const auto factor = [&](Index i) { return 1 + size * std::sin(static_cast<double>(i)) / 2; };
    detail::for_each_entry(first, [&](Index i, Index j, double value) {
      now.coeffRef(i, j) = factor(i) * value * (is_symmetric ? factor(j) : 1);
    });
    return now;
  }
};

template <class Matrix, class Make>
void check_qp_resolves(const Qp& qp, Drifting<Matrix> P, Drifting<Matrix> M, Make make_solver) {
  const VectorXd changes = 5 * Random(9).vector(qp.q.size());
  VectorXd q = qp.q, lower = qp.lower, upper = qp.upper, mx = qp.M * qp.x;
  const auto change = [&](auto& solver, double size) {
    solver.f().set_hessian(P.scaled(size, true));
    solver.f().set_linear_term(q = qp.q + size * changes.cwiseProduct(qp.q));
    solver.set_map(M.scaled(size, false));
    // The first solution stays feasible.
    lower.noalias() = M.now * qp.x;
    upper = qp.upper + (lower - mx);
    lower = qp.lower + (lower - mx);
    solver.g().set_bounds(lower, upper);
  };
  check_resolves(make_solver(Problem{Quadratic{P.now, q}, Box{lower, upper}, M.now}), change);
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

TEST_CASE("a re-solve of a QP by interior-point steps does not allocate in a fixed pattern") {
  Random random(10);
  const auto by_policy = [](auto problem) {
    return Solver{std::move(problem), AdaptiveRelaxation{}, InteriorPoint{}};
  };
  Qp qp = solvable_qp(random, {12, 20, 12, 6});
  if (GENERATE(false, true)) qp = in_random_units(qp, random, 2, 6);
  check_qp_resolves<MatrixXd>(qp, {qp.P}, {qp.M}, by_policy);
  check_qp_resolves<Sparse>(qp, {sparse(qp.P)}, {sparse(qp.M)}, by_policy);

  // This one is too large for the active-set method.
  const Index n = 120;
  Qp chain{MatrixXd::Identity(n, n),    3 * random.vector(n),       MatrixXd::Identity(n, n),
           VectorXd::Constant(n, -0.5), VectorXd::Constant(n, 0.5), VectorXd::Zero(n)};
  chain.P.diagonal(1) = chain.P.diagonal(-1).setConstant(0.1);
  chain.M.diagonal(1) = random.vector(n - 1);
  check_qp_resolves<Sparse>(chain, {sparse(chain.P)}, {sparse(chain.M)},
                            [](auto problem) { return make_solver(std::move(problem)); });
}

TEST_CASE("a re-solve with second-order cones does not allocate in a fixed pattern") {
  Random random(10);
  std::vector<Part> parts(6, {Set::second_order, 3});
  parts.insert(parts.end(), {{Set::non_negative, 4}, {Set::ball, 5, 2}, {Set::rotated, 4}});
  const ConicQp program = planted(parts, random_rows(parts, 12, random), 12, random);
  Drifting<Sparse> P{sparse(program.P)};
  Drifting<Sparse> M{sparse(program.M)};
  const VectorXd mx = program.M * program.x;
  VectorXd q = program.q, shift = program.shift;
  const auto change = [&](auto& solver, double size) {
    solver.f().set_hessian(P.scaled(size, true));
    solver.f().set_linear_term(q = program.q + 5 * size * program.q.reverse());
    solver.set_map(M.scaled(size, false));
    shift.noalias() = M.now * program.x;
    solver.g().set_shift(shift += program.shift - mx);
  };
  check_resolves(interior_solver(conic_qp(program)), change);
  check_resolves(make_solver(conic_qp(program)), change);
}

}  // namespace defbal::test
