// A failed REQUIRE would leave the other ranks waiting, so these tests only CHECK.
#include <algorithm>
#include <limits>

#include "defbal/penalty/fixed_penalty.hpp"
#include "shards.hpp"
#include "support/catch.hpp"

namespace defbal::test {

TEST_CASE("every first-order method finds the optimum, however the rows are split") {
  const Lasso lasso = GENERATE(random_lasso(1, 70, 6), random_lasso(2, 10, 16));
  const Split split = GENERATE(Split::even, Split::uneven, Split::first_empty, Split::all_on_first);
  for (const SharedMethod& method : shared_methods) {
    const Result<> result = method.solve(share_of(lasso, split), {.tolerance = 1e-8});
    CAPTURE(method.name, lasso.A.rows(), split, result.inner_iterations);
    CHECK(result.status == Status::converged);
    CHECK(result.method == method.name);
    CHECK(lasso.violation(result.z) < 1e-5);
    CHECK(distance(result.z, lasso.x) < 1e-5);
    CHECK(result.objective.value_or(0) == Approx(objective_of(lasso, lasso.x)).epsilon(1e-7));
    CHECK(is_same_everywhere(result));
  }
}

TEST_CASE("least squares without rows is the zero function") {
  // Wide enough for Eigen to work in blocks.
  const Eigen::VectorXd v = Eigen::VectorXd::Ones(100);
  Squares f{Eigen::MatrixXd(0, v.size()), Eigen::VectorXd()};
  Eigen::VectorXd out(v.size());
  f.prox(v, 2, out);
  CHECK(out == v);
  f.gradient(v, out);
  CHECK(out.isZero(0));
  CHECK(f.value(v) == 0);
  CHECK(f.hessian(v).matrix().isZero(0));
}

TEST_CASE("all ranks take the same decisions at every step") {
  for (const SharedMethod& method : shared_methods) {
    const Result<> result = method.solve(share_of(random_lasso(3, 12, 20)), {.log = true});
    double checksum = 0;
    for (const Record& at : result.log) checksum += at.penalty + at.rho.value_or(-1) + at.error.A;
    CAPTURE(method.name);
    CHECK(std::ssize(result.log) == result.inner_iterations);
    CHECK(is_same_everywhere(vector_of({checksum})));
  }
}

TEST_CASE("each communicator solves its own problem") {
  MPI_Comm half = MPI_COMM_NULL;
  MPI_Comm_split(world(), rank() % 2, rank(), &half);
  const Lasso lasso = random_lasso(4, 30, 5 + rank() % 2);
  const Result<> result = mpi::solve(half, share_of(lasso, Split::even, half));
  CHECK(distance(result.z, lasso.x) < 1e-4);
  MPI_Comm_free(&half);
}

TEST_CASE("a solver can be moved, started warm and given another weight") {
  Lasso lasso = random_lasso(5, 40, 6);
  mpi::Solver first{world(), share_of(lasso), Admm{.relaxation = 1.5}, FixedPenalty{10}};
  auto solver = std::move(first);
  const Result<> cold = solver.solve({.tolerance = 1e-9});
  CHECK(cold.penalty == 10);

  const Result<> warm = solver.solve({}, cold);
  CHECK(warm.status == Status::converged);
  CHECK(warm.inner_iterations == 0);
  CHECK(is_same_everywhere(warm));

  solver.g().function.set_weight(lasso.nu = 0.1);
  CHECK(lasso.violation(solver.solve({.tolerance = 1e-9}, cold).z) < 1e-6);
}

TEST_CASE("the constraint tolerance and a stopping test must hold on every rank") {
  const LassoShare share = share_of(random_lasso(6, 40, 6));
  const Result<> tight =
      mpi::solve(world(), share, {.tolerance = 0.1, .constraint_tolerance = 1e-9});
  CHECK(tight.status == Status::converged);
  CHECK(distance(tight.x, tight.z) <= 1e-9);

  const auto test = [](const Iterate<>& at) { return at.inner_iterations >= 3 + rank(); };
  const Result<> tested = mpi::solve(world(), share, {.stopping_test = test});
  CHECK(tested.status == Status::converged);
  CHECK(tested.inner_iterations == 3 + odd_rank());
}

TEST_CASE("a large coefficient, known to one rank, loosens the test of no other") {
  Lasso lasso = random_lasso(7, 40, 6);
  lasso.A.conservativeResizeLike(Eigen::MatrixXd::Zero(41, 7));
  lasso.A(40, 6) = 1;
  lasso.b.conservativeResizeLike(Eigen::VectorXd::Constant(41, 1e5));
  const Result<> result = mpi::solve(world(), share_of(lasso));
  CHECK(result.status == Status::converged);
  CHECK(distance(result.x.head(6), lasso.x) < 1e-5);
  CHECK(distance(result.z.head(6), lasso.x) < 1e-5);
}

/// slope * sum(x) within bounds, in float, with neither a value nor a gradient.
struct Ramp {
  float lower;
  float upper;
  float slope = 0;

  void prox(VectorIn<float> v, float step, VectorOut<float> out) const {
    for (Index i = 0; i < v.size(); ++i) out[i] = std::clamp(v[i] - step * slope, lower, upper);
  }
};

TEST_CASE("in float, all ranks find the same solution or the same proof that there is none") {
  constexpr float far = std::numeric_limits<float>::infinity();
  const auto solved = [](Ramp f, Ramp g) {
    return mpi::solve(world(), Problem{f, g, Identity{3}});
  };
  const auto own_floor = static_cast<float>(1 + rank());

  const Result<float> highest_floor = solved({own_floor, far}, {-far, far, 1});
  CHECK(highest_floor.status == Status::converged);
  CHECK(highest_floor.z[0] == Approx(ranks()).epsilon(1e-3));
  CHECK(solved({is_odd_rank() ? 1 : -far, far}, {-far, 0}).status == Status::infeasible);
  CHECK(solved({-far, far, is_odd_rank() ? 1.0F : 0.0F}, {-far, 0}).status == Status::unbounded);
}

}  // namespace defbal::test
