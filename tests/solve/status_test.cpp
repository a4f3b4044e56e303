#include "defbal/functions/linf_norm.hpp"
#include "support/status_problems.hpp"

namespace defbal::test {
namespace {

Qp linear_program(const VectorXd& q, const MatrixXd& M, const VectorXd& lower,
                  const VectorXd& upper) {
  return {MatrixXd::Zero(q.size(), q.size()), q, M, lower, upper};
}

/// `solve` must give the answer, and no method another one.
void check_answer(const Qp& qp, const VectorXd& x) {
  converges_to(x, 1e-5)(solve(dense_qp(qp)));
  converges_to(x, 1e-5)(solve(sparse_qp(qp)));
  check_qp(qp,
           [&](const Result<>& result) {
             CHECK(result.status != Status::infeasible);
             CHECK(result.status != Status::unbounded);
             const VectorXd sizes = (1e-6 * x.cwiseAbs()).cwiseMax(1e-4);
             if (result.status == Status::converged)
               CHECK((result.x - x).cwiseQuotient(sizes).lpNorm<Eigen::Infinity>() <= 1);
           },
           {.max_iterations = 500});
}

/// Of every truth in every disguise, with and without P. Returns the share that stays undecided.
template <std::invocable<const KnownProgram&> Judge>
double undecided_share(int seeds, std::optional<Set> cone, Judge judgement) {
  double undecided = 0;
  for (int k = 0; k < 32 * seeds; ++k) {
    const int seed = k / 32;
    const Index rank = k / 16 % 2 == 0 ? 0 : 3;
    const auto truth = static_cast<Truth>(k / 4 % 4);
    const auto disguise = static_cast<Disguise>(k % 4);
    const std::string verdict = judgement(known_program(seed, rank, cone, truth, disguise));
    CAPTURE(seed, rank, cone.value_or(Set::zero), truth, disguise, verdict);
    CHECK((verdict == "right" || verdict == "undecided"));
    undecided += verdict == "undecided" ? 1 : 0;
  }
  return undecided / (32 * seeds);
}

}  // namespace

TEST_CASE("infeasible comes before unbounded, whatever bound the ray has") {
  const double bound = GENERATE(inf, 1e6, 1e20);
  CAPTURE(bound);
  const KnownProgram program{linear_program(vector_of({0, -1}), MatrixXd{{1, 0}, {1, 0}, {0, 1}},
                                            vector_of({1, -inf, 0}), vector_of({inf, 0, bound})),
                             Truth::both};
  check_qp(program, [&](const Result<>& result) { CHECK(judge(program, result, 1e-6) == "right"); },
           {.max_iterations = 2000});
}

TEST_CASE("a far bystander loosens nothing") {
  check_answer(
      linear_program(vector_of({1, 2, 0}), MatrixXd{{1, 1, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
                     vector_of({1, 0, 0, 1e9}), vector_of({inf, inf, inf, 1e9})),
      vector_of({1, 0, 1e9}));
  check_answer(
      linear_program(vector_of({-1, -2, 0}), MatrixXd{{1, 1, 0}, {1, -1, 0}, {0, 1, 0}, {0, 0, 1}},
                     vector_of({-inf, -1, 0, 1e9}), vector_of({4, inf, inf, 1e9})),
      vector_of({1.5, 2.5, 1e9}));
  const KnownProgram program{linear_program(vector_of({1, 0}), MatrixXd{{1, 0}, {1, 0}, {0, 1}},
                                            vector_of({1, -inf, 1e9}), vector_of({inf, 0, 1e9})),
                             Truth::infeasible};
  check_qp(program, [&](const Result<>& result) { CHECK(judge(program, result, 1e-6) == "right"); },
           {.max_iterations = 2000});
}

TEST_CASE("a large coefficient loosens no other, also where g is a bare prox") {
  Lasso lasso = random_lasso(3, 20, 10);
  lasso.A.conservativeResizeLike(MatrixXd::Zero(21, 11));
  lasso.A(20, 10) = 1;
  lasso.b.conservativeResizeLike(VectorXd::Constant(21, 1e8));
  check_lasso(lasso,
              [&](const Result<>& result) {
                if (result.status == Status::converged)
                  CHECK(distance(result.x.head(10), lasso.x) < 1e-4);
              },
              {.max_iterations = 500});
  CHECK(distance(solve(ready_made(lasso)).x.head(10), lasso.x) < 1e-4);
}

TEST_CASE("a huge bound that does not act costs nothing") {
  Random random(GENERATE(1, 2, 3));
  const Qp qp = solvable_qp(random, {.rank = 0, .active = 7});
  const double huge = GENERATE(1e20, 1e30);
  Qp bounded = qp;
  bounded.lower = qp.lower.cwiseMax(-huge);
  bounded.upper = qp.upper.cwiseMin(huge);
  for (const auto& method : methods_for(dense_qp(qp))) {
    CAPTURE(method.name, huge);
    const Result<> result = method.solve(dense_qp(bounded));
    converges_to(qp.x)(result);
    CHECK(result.inner_iterations <= method.solve(dense_qp(qp)).inner_iterations + 2);
  }
}

TEST_CASE("a huge bound that acts is a bound") {
  const double huge = GENERATE(1e20, 1e30);
  check_qp(linear_program(vector_of({-1}), MatrixXd::Ones(1, 1), vector_of({0}), vector_of({huge})),
           [&](const Result<>& result) {
             CHECK(result.status != Status::unbounded);
             if (result.status == Status::converged) CHECK(result.x[0] == Approx(huge));
           },
           {.max_iterations = 300});
}

TEST_CASE("the objective at x is within the tolerance") {
  // Opposite rows, both raised by 1, make every x miss one of them by 1 or more.
  Random random(4);
  MatrixXd A = random.matrix(200, 8);
  A.bottomRows(8) = -A.topRows(8);
  VectorXd b = A * random.vector(8);
  for (Index i = 0; i < 200; ++i) b[i] += i < 8 || i >= 192 ? 1 : random.uniform(-0.99, 0.99);
  const auto result = solve(Problem{Zero{}, Translated{LInfNorm{1.0}, b}, A});
  CHECK(result.status == Status::converged);
  CHECK(distance(A * result.x, b) <= 1 + 1e-6);
}

TEST_CASE("solve gives no false status, and decides nearly all programs") {
  const double flat = undecided_share(10, {}, [](const KnownProgram& program) {
    return judge(program, solve(dense_qp(program)), 1e-5);
  });
  const double conic = undecided_share(10, Set::second_order, [](const KnownProgram& program) {
    return judge(program, solve(cone_problem(program), {.max_iterations = 2000}), 1e-5);
  });
  CHECK((flat + conic) / 2 <= 0.02);
}

TEST_CASE("Newton's method gives no false status with a cone") {
  CHECK(undecided_share(3, Set::second_order, [](const KnownProgram& program) {
          Solver solver{cone_problem(program), AdaptiveRelaxation{}, SemismoothNewton{}};
          return judge(program, solver.solve({.max_iterations = 2000}), 1e-5);
        }) <= 0.04);
}

TEST_CASE("interior-point steps give no false status with any cone, from any start") {
  const Set cone = GENERATE(from_range(curved_sets));
  const bool is_warm = GENERATE(false, true);
  CAPTURE(is_warm);
  CHECK(undecided_share(
            is_warm || cone > Set::semidefinite ? 1 : 3, cone, [&](const KnownProgram& program) {
              WarmStart<> start;
              if (is_warm) start = {.x = program.x.reverse(), .p = program.all_rows().col(0)};
              return judge(program, interior_solver(in_blocks(program)).solve({}, start), 1e-5);
            }) <= 0.04);
}

TEST_CASE("solve gives no false status in float") {
  CHECK(undecided_share(5, {}, [](const KnownProgram& program) {
          return judge(program, solve(float_qp(program)), 2e-3);
        }) <= 0.05);
}

TEST_CASE("iterates that run off lead to no false status, even in float") {
  const int seed = GENERATE(73, 99, 137, 168, 379, 435);  // Few programs run off far enough.
  const Index rank = GENERATE(0, 3);
  const auto disguise = static_cast<Disguise>(GENERATE(range(0, 4)));
  CAPTURE(seed, rank, disguise);
  const auto status = [&](Truth truth) {
    return solve(float_qp(known_program(seed, rank, {}, truth, disguise))).status;
  };
  CHECK(status(Truth::unbounded) != Status::converged);
  CHECK(status(Truth::both) != Status::converged);
  CHECK(status(Truth::both) != Status::unbounded);
}

TEST_CASE("no method gives a false status") {
  for (const auto& method : methods_for(dense_qp(known_program(0, 0, {}, {}, {})))) {
    CAPTURE(method.name);
    CHECK(undecided_share(1, {}, [&](const KnownProgram& program) {
            return judge(program, method.solve(dense_qp(program), {.max_iterations = 500}), 1e-5);
          }) <= 0.6);
  }
}

}  // namespace defbal::test
