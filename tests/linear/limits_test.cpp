#include "defbal/core/solver.hpp"
#include "defbal/functions/affine_set.hpp"
#include "defbal/functions/l1_norm.hpp"
#include "defbal/functions/least_squares.hpp"
#include "defbal/functions/quadratic.hpp"
#include "defbal/inner/lbfgs.hpp"
#include "defbal/linear/adjoint.hpp"
#include "defbal/linear/composition.hpp"
#include "defbal/linear/differences_1d.hpp"
#include "defbal/linear/differences_2d.hpp"
#include "defbal/linear/kronecker.hpp"
#include "defbal/linear/linear_operator.hpp"
#include "defbal/linear/selection.hpp"
#include "defbal/linear/stack.hpp"
#include "defbal/outer/adaptive_relaxation.hpp"
#include "support/allocations.hpp"
#include "support/catch.hpp"
#include "support/random.hpp"

namespace defbal::test::limits {
namespace {

using detail::DeadlinePassed;
using detail::OverBudget;
using detail::work_of;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using Sparse = Eigen::SparseMatrix<double>;

constexpr double unlimited = detail::infinity<double>;

Deadline within(double seconds, double bytes = unlimited, double operations = unlimited) {
  detail::SolveLimits solve_limits(Deadline(seconds), bytes);
  solve_limits.limit_operations(operations);
  return solve_limits.for_method();
}

template <std::invocable Action>
detail::Cost refused_cost(Action action) {
  try {
    action();
  } catch (const OverBudget& refusal) {
    return refusal.cost;
  }
  FAIL("nothing was refused");
  return {};
}

/// A positive definite matrix with so many diagonals on each side.
Sparse banded(int size, int width) {
  Sparse matrix(size, size);
  matrix.reserve(Eigen::VectorXi::Constant(size, 2 * width + 1));
  for (int j = 0; j < size; ++j) {
    for (int i = std::max(0, j - width); i <= std::min(size - 1, j + width); ++i)
      matrix.insert(i, j) = i == j ? 2 * width + 1 : -1;
  }
  matrix.makeCompressed();
  return matrix;
}

template <class Entries>
KktSystem<Entries> system_of(const Entries& hessian, const Deadline& deadline) {
  KktSystem<Entries> system;
  system.set_deadline(deadline);
  system.set_rows(Entries(0, hessian.cols()));
  system.set_hessian(hessian);
  return system;
}

template <class Entries>
VectorXd solution(KktSystem<Entries>& system, Index size) {
  REQUIRE(system.factor(1, VectorXd::Zero(size)));
  VectorXd x = VectorXd::LinSpaced(size, 1, 2);
  VectorXd p;
  system.solve_in_place(x, p);
  return x;
}

}  // namespace

TEST_CASE("maps count the entries that their matrices have") {
  const MatrixXd A = Random(1).matrix(3, 4);
  const Sparse S = banded(4, 1);
  CHECK(work_of(Kronecker{A, A}).entries == 144);
  CHECK(work_of(Kronecker{S, Identity{5}}).entries == 50);
  CHECK(work_of(Adjoint{Kronecker{S, A}}).entries == 120);
  CHECK(work_of(Composition{A, S}).entries == 12);
  CHECK(work_of(Composition{Selection{{1}, 4}, S}).entries == 3);
  CHECK(work_of(Stack{A, Identity{}, Differences1D{4}}).entries == 12 + 4 + 6);
  CHECK(work_of(Differences2D{3, 4}).entries == unlimited);
  CHECK(work_of(Kronecker{A, Differences2D{3, 4}}).entries == unlimited);
  CHECK(work_of(LinearOperator{A}).entries == unlimited);
  CHECK(work_of(LinearOperator{A}).product == work_of(A).product);

  // One full column times one full row fills the product.
  const Sparse column = MatrixXd(VectorXd::Ones(9) * VectorXd::Unit(9, 0).transpose()).sparseView();
  CHECK(work_of(Composition{column, Sparse(column.transpose())}).entries == 81);

  STATIC_REQUIRE(detail::ImplicitMap<decltype(Stack{Adjoint{Composition{A, S}}, Identity{}})>);
  STATIC_REQUIRE(!detail::ImplicitMap<decltype(Stack{Adjoint{A}, Identity{}})>);
}

TEST_CASE("a Kronecker product that is too large to form serves a method of products") {
  const Index n = 130;
  const MatrixXd B = MatrixXd::Identity(n, n) + 1e-3 * MatrixXd::Ones(n, n);
  const Kronecker K{B, B};
  const VectorXd b = Random(1).vector(n * n);

  const long before = allocations();
  const detail::MapWork work = K.work();
  CHECK(allocations() == before);
  CHECK(work.forming.bytes == 8 * std::pow(n, 4));
  CHECK(work.product < work.entries / 100);

  CHECK(Quadratic{K, b}.curvature() == Approx(1).margin(0.1));
  CHECK(LeastSquares{K, b}.curvature() == Approx(1).margin(0.1));
  const Problem problem{LeastSquares{Identity{}, b}, L1Norm{0.1}, K};
  CHECK(Solver{problem, AdaptiveRelaxation{}, Lbfgs{}}.solve({.max_iterations = 2}).status ==
        Status::iteration_limit);

  KktSystem<MatrixXd> system;
  system.set_deadline(within(unlimited, 1e9));
  CHECK(refused_cost([&] { system.set_rows(K); }).bytes > work.forming.bytes);

  LeastSquares f{K, b};
  f.set_deadline(within(unlimited, 1e9));
  VectorXd out(n * n);
  CHECK(mentions(rejection([&] { f.prox(b, 1, out); }), "memory_limit"));
}

TEST_CASE("a small Kronecker product is still checked for convexity") {
  const MatrixXd B = MatrixXd::Identity(2, 2);
  CHECK(
      mentions(rejection([&] { Quadratic{Kronecker{B, -B}, VectorXd::Ones(4)}; }), "semidefinite"));
}

TEST_CASE("a factorisation over the budget is refused, and runs once its cost is granted") {
  const auto check = [](const auto& hessian) {
    auto unhindered = system_of(hessian, Deadline());
    auto system = system_of(hessian, within(unlimited, unlimited, 0));
    const auto factor = [&] { system.factor(1, VectorXd::Zero(hessian.cols())); };
    const detail::Cost cost = refused_cost(factor);

    // The analysis is kept, so a second refusal allocates only the shift.
    system.set_deadline(within(unlimited, 0.99 * cost.bytes));
    const long before = allocations();
    const double bytes = refused_cost(factor).bytes;
    CHECK(allocations() - before < 5);
    CHECK(bytes == cost.bytes);

    system.set_deadline(within(unlimited, cost.bytes, cost.operations));
    CHECK(solution(system, hessian.cols()) == solution(unhindered, hessian.cols()));
  };
  check(banded(2000, 2));
  check(banded(20, 19));  // This one goes to the dense factor.
  check(MatrixXd(banded(20, 2)));
}

TEST_CASE("an interrupted factorisation can be repeated, and a time limit changes no bit") {
  const auto check = [](const auto& hessian) {
    const Index size = hessian.cols();
    auto unhindered = system_of(hessian, Deadline());
    const VectorXd x = solution(unhindered, size);
    CHECK((hessian * x - VectorXd::LinSpaced(size, 1, 2)).norm() < 1e-9);

    auto system = system_of(hessian, Deadline());
    // The first interruption meets the analysis, and the second the arithmetic.
    for (int round = 0; round < 2; ++round) {
      system.set_deadline(within(0));
      CHECK_THROWS_AS(system.factor(1, VectorXd::Zero(size)), DeadlinePassed);
      system.set_deadline(within(1e6));
      CHECK(solution(system, size) == x);
    }
  };
  SECTION("row by row, ordered on a thread") { check(banded(20000, 5)); }
  SECTION("by blocks") { check(banded(4000, 70)); }
  SECTION("dense") { check(MatrixXd(banded(1030, 200))); }
}

TEST_CASE("a deadline that a user has made interrupts no factorisation") {
  auto system = system_of(banded(20000, 5), Deadline(0));
  CHECK(system.factor(1, VectorXd::Zero(20000)));
}

TEST_CASE("a Gram matrix is formed within the limits") {
  const Sparse A = banded(40000, 1);
  const detail::Gram<double, detail::MapOf<Sparse>> gram(detail::as_map("A", A), false);
  CHECK_THROWS_AS(gram.form(within(unlimited, 1e3)), OverBudget);
  CHECK_THROWS_AS(gram.form(within(0)), DeadlinePassed);
  const double counted = gram.work().entries;
  gram.form(within(1e6));
  CHECK((gram.matrix() - Sparse(A * A)).norm() == 0);
  CHECK(gram.work().entries <= counted);
  CHECK(gram.work().forming.bytes == 0);
}

TEST_CASE("a prox that was refused still works at its earlier step") {
  Random random(1);
  LeastSquares f{random.matrix(30, 20), random.vector(30)};
  const VectorXd v = random.vector(20);
  VectorXd first(20);
  VectorXd again(20);
  f.prox(v, 1, first);
  f.set_deadline(within(unlimited, 100));
  CHECK_THROWS_AS(f.prox(v, 2, again), OverBudget);
  f.set_deadline(Deadline());
  f.prox(v, 1, again);
  CHECK(again == first);
}

#ifdef __linux__
TEST_CASE("AffineSet refuses a sparse matrix whose dense copy cannot fit") {
  const Index n = 2'000'000;
  CHECK(mentions(rejection([&] { AffineSet{Sparse(n, n), VectorXd::Zero(n)}; }), "Box{b, b}"));
}
#endif

}  // namespace defbal::test::limits
