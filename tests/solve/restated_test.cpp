#include "support/status_problems.hpp"

// Solved problems in other units, with far constraints, or from the start of another scale.
namespace defbal::test {
namespace {

enum class Restatement { columns, rows_and_columns, short_column, long_column, far_rows, rescaled };

/// The program in x = columns * y, with each row of M multiplied by its factor.
struct Restated : KnownProgram {
  VectorXd columns, rows;
};

Restated restated(const KnownProgram& program, Restatement how, Random& random) {
  const Index n = program.x.size();
  Restated other{program, VectorXd::Ones(n), VectorXd::Ones(program.M.rows())};
  const auto spread = [&](VectorXd& factors) {
    for (double& factor : factors) factor = std::pow(10.0, random.uniform(-3, 3));
  };
  if (how <= Restatement::rows_and_columns) spread(other.columns);
  if (how == Restatement::rows_and_columns) spread(other.rows);
  if (how == Restatement::short_column) other.columns[1] = 1e-8;
  if (how == Restatement::long_column) other.columns[1] = 1e8;
  other.P = other.columns.asDiagonal() * program.P * other.columns.asDiagonal();
  other.q.array() *= other.columns.array();
  other.M = other.rows.asDiagonal() * program.M * other.columns.asDiagonal();
  if (program.C.rows() > 0) other.C = program.C * other.columns.asDiagonal();
  other.lower.array() *= other.rows.array();
  other.upper.array() *= other.rows.array();
  return other;
}

/// A solvable program with a bound on each unknown, of which one acts unless they are all far.
KnownProgram bounded_program(int seed, std::optional<Set> cone, bool is_far) {
  KnownProgram program = known_program(seed, seed % 2 * 3, cone, Truth::solvable, Disguise::none);
  const Index n = program.x.size();
  const Index m = program.M.rows();
  const VectorXd room = VectorXd::Constant(n, is_far ? std::pow(10.0, 9 + seed % 8) : 3);
  program.M.conservativeResize(m + n, n);
  program.M.bottomRows(n).setIdentity();
  program.lower = (VectorXd(m + n) << program.lower, program.x - room).finished();
  program.upper = (VectorXd(m + n) << program.upper, program.x + room).finished();
  if (!is_far) {
    program.lower[m + seed / 2 % n] = program.x[seed / 2 % n];
    program.q[seed / 2 % n] += 1;
  }
  return program;
}

struct Shares {
  double solves = 0;
  double converged = 0;
};

template <class Scalar, class State, class Methods>
void check_restatements(int seeds, std::optional<Set> cone, State state, const Methods& methods,
                        Shares& shares) {
  constexpr bool is_float = std::same_as<Scalar, float>;
  for (int k = 0; k < 6 * seeds; ++k) {
    const int seed = k / 6;
    const auto how = static_cast<Restatement>(k % 6);
    Random random(k);
    const KnownProgram program = bounded_program(seed, cone, how == Restatement::far_rows);
    const Restated other = restated(program, how, random);
    for (const auto& method : methods) {
      const Options<Scalar> options{.max_iterations = 1000};
      // Some first-order methods are slow on a linear program in any units.
      if (method.name != "solve" &&
          method.solve(state(program), {.max_iterations = 150}).status != Status::converged)
        continue;
      WarmStart<Scalar> start;
      if (how == Restatement::rescaled) {
        KnownProgram large = program;
        for (VectorXd* v : {&large.q, &large.lower, &large.upper, &large.apex})
          *v *= seed % 2 == 0 ? 1e4 : 1e7;
        start = start_at(method.solve(state(large), options));
      }
      Result<Scalar> result = method.solve(state(other), options, start);
      result.x.array() *= other.columns.array().template cast<Scalar>();
      const std::string verdict = judge(program, result, is_float ? 2e-3 : 1e-5);
      CAPTURE(seed, how, cone.value_or(Set::zero), method.name, verdict);
      CHECK((verdict == "right" || verdict == "undecided"));
      ++shares.solves;
      shares.converged += verdict == "right" ? 1 : 0;
    }
  }
}

}  // namespace

TEST_CASE("solve converges on restated programs") {
  Shares shares;
  const std::vector flat{planned_method<decltype(dense_qp({}))>()};
  check_restatements<double>(16, {}, dense_qp, flat, shares);
  const std::vector conic{planned_method<ConicProblem>()};
  for (const Set cone : {Set::second_order, Set::semidefinite})
    check_restatements<double>(8, cone, in_blocks, conic, shares);
  CHECK(shares.converged >= 0.97 * shares.solves);
}

TEST_CASE("every method converges on restated programs") {
  Shares shares;
  check_restatements<double>(4, {}, dense_qp, all_methods<decltype(dense_qp({}))>(), shares);
  CHECK(shares.converged >= 0.97 * shares.solves);
}

TEST_CASE("restated programs get no false status in float") {
  Shares shares;
  const std::vector methods{planned_method<decltype(float_qp({}))>()};
  check_restatements<float>(16, {}, float_qp, methods, shares);
  CHECK(shares.converged >= 0.9 * shares.solves);
}

TEMPLATE_TEST_CASE("a LASSO with columns in other units gets no false status", "", double, float) {
  using Scalar = TestType;
  for (int seed = 0; seed < 3; ++seed) {
    Random random(seed);
    const Lasso lasso = random_lasso(seed, 12, 6);
    VectorXd columns = VectorXd::Ones(6);
    if (seed % 3 == 0) {
      for (double& factor : columns) factor = std::pow(10.0, random.uniform(-3, 3));
    } else {
      Index largest = 0;
      lasso.x.cwiseAbs().maxCoeff(&largest);
      columns[largest] = seed % 3 == 1 ? 1e-8 : 1e8;
    }
    const MatrixXd A = lasso.A * columns.asDiagonal();
    const Problem problem{LeastSquares{Eigen::MatrixX<Scalar>(A.cast<Scalar>()),
                                       Vector<Scalar>(lasso.b.cast<Scalar>())},
                          L1Norm{Vector<Scalar>((lasso.nu * columns).cast<Scalar>())}};
    for (const auto& method : methods_for(problem)) {
      const Result<Scalar> result = method.solve(problem, {.max_iterations = 200});
      CAPTURE(seed, method.name, to_string(result.status));
      CHECK((result.status == Status::converged || method.name != "solve"));
      CHECK(result.status != Status::unbounded);
      CHECK(result.status != Status::infeasible);
      const VectorXd x = result.z.template cast<double>().cwiseProduct(columns);
      if (result.status == Status::converged)
        CHECK(distance(x, lasso.x) < (std::same_as<Scalar, float> ? 1e-2 : 1e-3));
    }
  }
}

}  // namespace defbal::test
