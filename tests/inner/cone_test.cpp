#include <Eigen/SparseCholesky>
#include <numbers>

#include "defbal/functions/logistic.hpp"
#include "defbal/functions/term.hpp"
#include "defbal/penalty/fixed_penalty.hpp"
#include "support/cone_problems.hpp"

namespace defbal::test {
namespace {

ConicQp with_every_set(int seed, Index rank) {
  Random random(seed);
  const std::vector<Part> parts{{Set::second_order, 4}, {Set::non_negative, 3}, {Set::rotated, 4},
                                {Set::semidefinite, 9}, {Set::zero, 1},         {Set::ball, 3, 2}};
  return planted(parts, random_rows(parts, 6, random), rank, random);
}

/// min |x - point|^2 / 2 with x - shift in one part.
ConicQp projection_of(const VectorXd& point, const Part& part, const VectorXd& shift) {
  const MatrixXd I = MatrixXd::Identity(part.rows, part.rows);
  return {I, -point, I, shift, {part}};
}

/// The rows that make a matrix of n^2 unknowns, or of those in its lower triangle.
MatrixXd matrix_of_unknowns(Index n, bool is_triangle) {
  if (!is_triangle) return MatrixXd::Identity(n * n, n * n);
  MatrixXd M = MatrixXd::Zero(n * n, n * (n + 1) / 2);
  for (Index j = 0, unknown = 0; j < n; ++j) {
    for (Index i = j; i < n; ++i, ++unknown) M(i + n * j, unknown) = M(j + n * i, unknown) = 1;
  }
  return M;
}

/// The rows that take the diagonal of a matrix.
Sparse diagonal_rows(Index n) {
  Sparse rows(n, n * n);
  for (Index i = 0; i < n; ++i) rows.insert(i, i * (n + 1)) = 1;
  return rows;
}

/// min curvature |X|^2 / 2 + <C, X> over the positive semidefinite X with a unit diagonal.
ConicProblem with_unit_diagonal(const VectorXd& C, double curvature) {
  const Index n = order_of(C);
  Sparse P(n * n, n * n);
  P.setIdentity();
  Sparse M = P;
  M.conservativeResize(n * n + n, n * n);
  for (Index i = 0; i < n; ++i) M.coeffRef(n * n + i, i * (n + 1)) = 1;
  AllCones g;
  g.add(PsdCone{n});
  g.add(Box{1.0, 1.0}, n);
  return {Quadratic{Sparse(curvature * P), C}, Translated{g, 0.0}, std::move(M)};
}

/// Minus a quarter of the Laplacian of a cycle.
VectorXd cut_costs_of_cycle(Index n) {
  VectorXd C = VectorXd::Zero(n * n);
  for (Index i = 0; i < n; ++i) {
    C[i * (n + 1)] = -0.5;
    C[i + (i + 1) % n * n] = C[(i + 1) % n + i * n] = 0.25;
  }
  return C;
}

void check_cones(const ConicQp& program, const Result<>& result) {
  CHECK(program.beyond(result.z) <= 1e-12 * (1 + result.z.norm()));
  CHECK(program.beyond_normals(result.p) <= 1e-9 * (1 + result.p.norm()));
  const double gap = program.support(result.p) - result.p.dot(result.z);
  CHECK(result.complementarity == Approx(gap).margin(1e-9 * result.p.norm() * result.z.norm()));
}

/// The optimality conditions, each relative to its terms.
void check_optimal(const ConicQp& program, const Result<>& result, double tolerance = 1e-6) {
  CAPTURE(result.inner_iterations, result.accuracy, result.complementarity);
  REQUIRE(result.status == Status::converged);
  check_cones(program, result);
  const VectorXd r = program.M * result.x - result.z;
  const VectorXd s = program.P * result.x + program.q + program.M.transpose() * result.p;
  const VectorXd terms = MatrixXd(program.M.cwiseAbs()).transpose() * VectorXd(result.p.cwiseAbs());
  CHECK((r.array().abs() / result.z.array().abs().max(1)).maxCoeff() <= tolerance);
  CHECK((s.array().abs() / terms.array().max(1)).maxCoeff() <= tolerance);
  const double objective = program.objective(result.x);
  const double allowed = tolerance * std::max(1.0, std::abs(objective));
  CHECK(std::abs(result.p.dot(r)) + std::abs(result.x.dot(s)) + result.complementarity <= allowed);
  CHECK(result.objective.value_or(inf) == Approx(objective).margin(1e-12));
  if (program.x.size() > 0)
    CHECK(std::abs(objective - program.objective(program.x)) <= 3 * allowed);
}

Result<> checked_solution(const ConicQp& program, double tolerance = 1e-6) {
  Result<> result = interior_solver(conic_qp(program)).solve({.tolerance = tolerance});
  check_optimal(program, result, tolerance);
  CHECK(result.inner_iterations <= 40);
  return result;
}

void check_refuted(const ConicQp& program) {
  const Result<> result = interior_solver(conic_qp(program)).solve();
  REQUIRE(result.status == Status::infeasible);
  CHECK((program.M.transpose() * result.certificate).norm() < 1e-8);
  CHECK(program.beyond_normals(result.certificate) < 1e-8);
  CHECK(program.support(result.certificate) < -1e-3);
}

/// How far p is from a subgradient of g at Mx, by the prox.
template <std::copy_constructible G>
double subgradient_error(G g, const VectorXd& mx, const VectorXd& p) {
  VectorXd z(mx.size());
  g.prox(mx + p, 1, z);
  return distance(z, mx);
}

/// The indicator of x >= 0, as a user might write it.
struct OrthantWithoutValue {
  using Scalar = double;

  double entry_prox(Index /*i*/, double v, double /*step*/) const { return std::max(v, 0.0); }
  double entry_prox_derivative(Index /*i*/, double v, double /*step*/) const {
    return v > 0 ? 1 : 0;
  }
  void prox(In v, double /*step*/, Out out) const { out = v.cwiseMax(0); }
  Shape<> entry_shape(Index /*i*/, double /*z*/) const { return {0, inf}; }
};

/// A factorisation that counts its analyses, and can be made to throw.
struct WatchedLdlt : Eigen::SimplicialLDLT<Sparse> {
  static inline int analyses = 0;
  static inline int factors_until_failure = -1;

  void analyzePattern(const Sparse& matrix) {
    ++analyses;
    SimplicialLDLT::analyzePattern(matrix);
  }
  void factorize(const Sparse& matrix) {
    if (factors_until_failure-- == 0) throw std::invalid_argument("no factor");
    SimplicialLDLT::factorize(matrix);
  }
};

struct UpdateEvery {
  long steps = 5;  ///< Or 0, for whenever the criterion allows it.

  std::optional<double> relaxation(const InnerError& error, long step) const {
    if (steps == 0) return AdaptiveRelaxation{}.relaxation(error, step);
    return step == steps ? std::optional(1.0) : std::nullopt;
  }
};

}  // namespace

TEST_CASE("interior-point steps project on each cone as its closed form does") {
  const auto check = [](Part part, const VectorXd& point, const VectorXd& nearest) {
    CAPTURE(part.set, point);
    for (const double place : {0.0, 2.0}) {
      const VectorXd centre = VectorXd::Constant(part.rows, place);
      const Result<> result = checked_solution(projection_of(centre + point, part, centre));
      CHECK(distance(result.x, centre + nearest) < 1e-6);
      CHECK(result.complementarity == 0);
    }
  };
  check({Set::second_order, 3}, vector_of({1, 3, 4}), vector_of({3, 1.8, 2.4}));
  check({Set::second_order, 3}, vector_of({6, 3, 4}), vector_of({6, 3, 4}));
  check({Set::second_order, 3}, vector_of({-6, 3, 4}), vector_of({0, 0, 0}));
  check({Set::second_order, 2}, vector_of({1, -3}), vector_of({2, -2}));
  check({Set::second_order, 1}, vector_of({-1}), vector_of({0}));
  check({Set::second_order, 1}, vector_of({1}), vector_of({1}));
  check({Set::rotated, 3}, vector_of({0, 1.5, 3}), vector_of({1, 2, 2}));
  check({Set::rotated, 2}, vector_of({-1, 3}), vector_of({0, 3}));
  check({Set::ball, 2, 2.5}, vector_of({3, 4}), vector_of({1.5, 2}));
  check({Set::ball, 2, 0}, vector_of({3, 4}), vector_of({0, 0}));
  check({Set::ball, 1}, vector_of({-3}), vector_of({-1}));
  check({Set::semidefinite, 4}, vector_of({1, 4, 2, 1}), vector_of({2, 2, 2, 2}));
  check({Set::semidefinite, 1}, vector_of({-1}), vector_of({0}));
}

TEST_CASE("a product of every cone is solved, also to ten digits") {
  const ConicQp program = with_every_set(GENERATE(1, 2, 3), GENERATE(0, 3));
  const double tolerance = GENERATE(1e-6, 1e-10);
  CHECK(distance(checked_solution(program, tolerance).x, program.x) < 100 * tolerance);
}

TEST_CASE("a sum that may have cones is solved when it has none") {
  const ConicQp program = projection_of(vector_of({1, 2}), {Set::zero, 2}, VectorXd::Zero(2));
  const Result<> result = interior_solver(conic_qp(program)).solve();
  CHECK(result.status == Status::converged);
  CHECK(result.x.norm() < 1e-6);
}

TEST_CASE("a large cone with sparse rows is solved") {
  Random random(1);
  MatrixXd M = MatrixXd::Zero(61, 60);
  for (Index j = 0; j < 60; ++j) M.col(j).segment(j, 2) << random.uniform(-1, 1), 2;
  const Set set = GENERATE(Set::second_order, Set::rotated, Set::ball);
  checked_solution(planted({{set, 61}}, M, GENERATE(0, 2), random));
}

TEST_CASE("a huge ball that does not act does no harm") {
  ConicQp program = with_every_set(GENERATE(1, 2, 3), 0);
  const Index m = program.M.rows();
  program.M.conservativeResize(m + 6, Eigen::NoChange);
  program.M.bottomRows(6).setIdentity();
  program.shift.conservativeResizeLike(VectorXd::Zero(m + 6));
  program.parts.push_back({Set::ball, 6, GENERATE(1e9, 1e20)});
  checked_solution(program);
}

TEST_CASE("the two factors of a rotated cone may be of very different sizes") {
  // With y^2 <= 2uv for constant u and v, the cone is a bound that acts or is far away.
  const double u = GENERATE(1e-12, 1e10);
  const double bound = GENERATE(0.5, 1e8);
  const ConicQp program{MatrixXd::Identity(1, 1),
                        VectorXd{{-1.0}},
                        MatrixXd{{0.0}, {0.0}, {1.0}},
                        VectorXd{{-u, -bound * bound / (2 * u), 0.0}},
                        {{Set::rotated, 3}}};
  const Result<> result = interior_solver(conic_qp(program)).solve();
  CAPTURE(u, bound);
  CHECK(result.status == Status::converged);
  CHECK(result.x[0] == Approx(std::min(1.0, bound)).epsilon(1e-5));
}

TEST_CASE("a long band of cones is solved, though its rows hardly determine x") {
  constexpr Index cones = 2000;
  std::mt19937 engine(2);
  const auto normal = [&] { return std::normal_distribution<>()(engine); };
  std::vector<Eigen::Triplet<double, Index>> entries;
  VectorXd y(2 * cones);
  AllCones g;
  double optimum = 0;
  for (Index i = 0; i < 2 * cones; i += 2) {
    y[i] = normal();
    y[i + 1] = normal();
    optimum -= std::hypot(y[i], y[i + 1]);
    for (Index k = 0; k < 8; ++k) entries.emplace_back(i + k / 4, (i + k % 4) % y.size(), normal());
    g.add(L2Ball{1.0}, 2);
  }
  Sparse M(y.size(), y.size());
  M.setFromTriplets(entries.begin(), entries.end());
  const VectorXd q = M.transpose() * y;
  const Result<> result =
      interior_solver({Quadratic{Sparse(y.size(), y.size()), q}, Translated{g, 0.0}, Sparse(M)})
          .solve();
  CHECK(result.status == Status::converged);
  CHECK(result.inner_iterations <= 40);
  CHECK(q.dot(result.x) == Approx(optimum).epsilon(1e-6));
}

TEST_CASE("a square that a cone states is minimised far from the origin") {
  const double slope = GENERATE(1e2, 1e4, 5e4, 1e6);
  const ConicQp program{MatrixXd::Zero(2, 2),
                        VectorXd{{slope, 1.0}},
                        MatrixXd{{0, 1}, {0, 1}, {2, 0}},
                        VectorXd{{-1.0, 1.0, 0.0}},
                        {{Set::second_order, 3}}};
  const Result<> result = interior_solver(conic_qp(program)).solve();
  CAPTURE(slope, result.inner_iterations);
  // From t = 1e10, double holds the difference of t + 1 and t - 1 to no more than the tolerance.
  const bool is_beyond_rounding = slope > 1e5 && result.status == Status::stalled;
  CHECK((is_beyond_rounding || result.status == Status::converged));
  CHECK((is_beyond_rounding || result.inner_iterations <= 40));
  CHECK(program.objective(result.x) ==
        Approx(-slope * slope / 4).epsilon(is_beyond_rounding ? 1e-4 : 2e-6));
}

TEST_CASE("a matrix inequality whose optimum is not attained ends near it") {
  MatrixXd M(9, 3);  // The unknowns are t, d and s.
  M.col(0) << 1, 0, 0, 0, 0, 0, 0, 0, 0;
  M.col(1) << 0, 2, 1, 2, 4, 2, 1, 2, 1;
  M.col(2) << 0, 0, 0, 0, -1, 0, 0, 0, 1;
  const ConicQp program{MatrixXd::Zero(3, 3),
                        VectorXd{{0.5, -0.5, 0.0}},
                        M,
                        2 * VectorXd::Unit(9, 4),
                        {{Set::semidefinite, 9}}};
  const Result<> result = interior_solver(conic_qp(program)).solve();
  const bool has_converged = result.status == Status::converged;
  CHECK((has_converged || result.status == Status::stalled));
  CHECK(program.objective(result.x) == Approx(1).epsilon(has_converged ? 1e-5 : 1e-3));
}

TEST_CASE("a linear matrix inequality finds a least eigenvalue") {
  // The greatest t with A - tI positive semidefinite, for the second differences A.
  constexpr Index n = 6;
  MatrixXd A = 2 * MatrixXd::Identity(n, n);
  for (Index i = 1; i < n; ++i) A(i, i - 1) = A(i - 1, i) = -1;
  const MatrixXd I = MatrixXd::Identity(n, n);
  const Result<> result = checked_solution({MatrixXd::Zero(1, 1),
                                            vector_of({-1}),
                                            -I.reshaped(),
                                            -A.reshaped(),
                                            {{Set::semidefinite, n * n}}});
  CHECK(result.x[0] == Approx(2 - 2 * std::cos(std::numbers::pi / (n + 1))).margin(1e-6));
}

TEST_CASE("a matrix of unknowns is solved, in full or by its triangle, beside few rows or many") {
  const bool is_triangle = GENERATE(false, true);
  const Part others = GENERATE(Part{Set::zero, 3}, Part{Set::zero, 8}, Part{Set::non_negative, 20});
  const Index rank = GENERATE(0, 4);
  CAPTURE(is_triangle, others.rows, rank);
  Random random(2);
  MatrixXd M = matrix_of_unknowns(4, is_triangle);
  M.conservativeResize(16 + others.rows, Eigen::NoChange);
  M.bottomRows(others.rows) = random.matrix(others.rows, M.cols());
  checked_solution(planted({{Set::semidefinite, 16}, others}, M, rank, random));
}

TEST_CASE("a matrix of unknowns with a negative trace is infeasible") {
  MatrixXd M = matrix_of_unknowns(2, GENERATE(false, true));
  M.conservativeResize(5, Eigen::NoChange);
  M.row(4) = M.row(0) + M.row(3);
  const ConicQp program{MatrixXd::Zero(M.cols(), M.cols()),
                        VectorXd::Ones(M.cols()),
                        M,
                        -VectorXd::Unit(5, 4),
                        {{Set::semidefinite, 4}, {Set::zero, 1}}};
  check_refuted(program);
}

TEST_CASE("a matrix inequality may be unsymmetric by rounding, and by no more") {
  Random random(3);
  const std::vector<Part> parts{{Set::semidefinite, 16}};
  ConicQp program = planted(parts, random_rows(parts, 3, random), 0, random);
  program.M += 1e-15 * random.matrix(16, 3);
  program.shift += 1e-15 * random.vector(16);
  checked_solution(program);

  program.shift[1] += 0.1;
  check_refuted(program);
}

TEST_CASE("cones stand beside kinks and smooth terms, and under rules") {
  Random random(GENERATE(1, 2, 3));
  AllCones g;
  g.add(L1Norm{0.7}, 3);
  g.add(RuledCone{PlusLinear{SecondOrderCone{}, random.vector(3)}, 2.5});
  g.add(Huber{0.5}, 3);
  const std::vector<Part> parts{{Set::zero, 9}, {Set::semidefinite, 4}, {Set::ball, 2}};
  ConicQp program = planted(parts, random_rows(parts, 7, random), 7, random);
  program.parts.erase(program.parts.begin());
  program.q += 3 * random.vector(7);
  const ConicProblem problem = conic_qp(program, g);
  const Result<> result = interior_solver(problem).solve();
  CHECK(result.status == Status::converged);
  CHECK(result.inner_iterations <= 30);
  CHECK(subgradient_error(problem.g, program.M * result.x, result.p) < 1e-4);
  CHECK(distance(program.P * result.x + program.M.transpose() * result.p, -program.q) < 1e-4);
}

TEST_CASE("a cone is a term beside an f that is not quadratic and a term without a value") {
  Random random(GENERATE(1, 2, 3));
  const VectorXd labels = vector_of({1, -1, 1, 1});
  const MatrixXd A = random.matrix(4, 4);
  const MatrixXd B = random.matrix(2, 4);
  Solver solver{Problem{Logistic{labels}, Term{L2Ball{}, A}, Term{OrthantWithoutValue{}, B}},
                AdaptiveRelaxation{}, InteriorPoint{}};
  const Result<> result = solver.solve();
  CHECK(result.status == Status::converged);
  CHECK(result.complementarity == 0);
  const VectorXd on_ball = result.p.head(4);
  const VectorXd on_orthant = result.p.tail(2);
  CHECK(subgradient_error(L2Ball{}, A * result.x, on_ball) < 1e-5);
  CHECK(subgradient_error(OrthantWithoutValue{}, B * result.x, on_orthant) < 1e-5);
  VectorXd slope = A.transpose() * on_ball + B.transpose() * on_orthant;
  for (Index j = 0; j < 4; ++j) slope[j] -= labels[j] / (1 + std::exp(labels[j] * result.x[j]));
  CHECK(slope.norm() < 1e-5);
}

TEST_CASE("an f that is a cone is lifted, also in float") {
  // The relaxation of the largest cut of a pentagon.
  const Eigen::VectorXf C = cut_costs_of_cycle(5).cast<float>();
  Solver solver{Problem{PlusLinear{PsdCone<float>{5}, C}, Box{1.0F, 1.0F},
                        Eigen::SparseMatrix<float>(diagonal_rows(5).cast<float>())},
                AdaptiveRelaxation{}, InteriorPoint{}};
  const Result<float> result = solver.solve();
  CHECK(result.status == Status::converged);
  CHECK(-C.dot(result.x) == Approx(2.5 * (1 + std::cos(std::numbers::pi / 5))).epsilon(2e-4));
  const VectorXd X = result.x.cast<double>();
  CHECK(least_eigenvalue(X) > -1e-6);
  CHECK(distance(diagonal_rows(5) * X, VectorXd::Ones(5)) <= 1e-4);

  solver.g().set_bounds(-1.0F, -1.0F);
  const Result<float> refuted = solver.solve();
  REQUIRE(refuted.status == Status::infeasible);
  CHECK(refuted.certificate.minCoeff() >= 0);
}

TEST_CASE("with cones, a warm start takes no step, and few after a small change") {
  ConicQp program = with_every_set(GENERATE(1, 2, 3), GENERATE(0, 3));
  auto solver = interior_solver(conic_qp(program));
  const Result<> first = solver.solve();
  const Result<> again = solver.solve({}, first);
  check_optimal(program, again);
  CHECK(again.inner_iterations == 0);

  program.q += 1e-3 * Random(4).vector(6);
  program.x.resize(0);
  solver.f().set_linear_term(program.q);
  const Result<> changed = solver.solve({}, first);
  check_optimal(program, changed);
  CHECK(changed.inner_iterations <= 3);
}

TEST_CASE("a solver of cones follows new data, and its copy does not") {
  const ConicQp first = with_every_set(1, 0);
  auto solver = interior_solver(conic_qp(first));
  const Result<> before = solver.solve();
  auto copy = solver;

  ConicQp second = with_every_set(2, 0);
  second.M.topRows(4) *= 100;
  second.shift.head(4) *= 100;
  solver.set_map(sparse(second.M));
  solver.f().set_linear_term(second.q);
  solver.g().set_shift(second.shift);
  check_optimal(second, solver.solve({}, before));
  CHECK(distance(copy.solve().x, before.x) == 0);

  auto on_ball = interior_solver(
      conic_qp(projection_of(vector_of({3, 4}), {Set::ball, 2}, VectorXd::Zero(2))));
  for (const double radius : {1.0, 0.0, 2.0}) {
    on_ball.g().function().function<L2Ball<>>(0).set_radius(radius);
    converges_to(radius * vector_of({0.6, 0.8}), 1e-6)(on_ball.solve());
  }
}

TEST_CASE("a solver of cones keeps its analysis, also after an exception") {
  const ConicQp first = with_every_set(1, 0);
  Solver solver{conic_qp(first), AdaptiveRelaxation{},
                InteriorPoint{SparseFactorization<>::by<WatchedLdlt>()}};
  const Result<> before = solver.solve();
  WatchedLdlt::analyses = 0;
  WatchedLdlt::factors_until_failure = GENERATE(0, 3);
  CHECK(rejection([&] { solver.solve(); }) == "no factor");
  CHECK(distance(solver.solve().x, before.x) == 0);

  const ConicQp second = with_every_set(2, 0);
  solver.set_map(sparse(second.M));
  solver.f().set_linear_term(second.q);
  solver.g().set_shift(second.shift);
  check_optimal(second, solver.solve());
  CHECK(WatchedLdlt::analyses == 0);
}

TEST_CASE("a solver notices a new shift that is not symmetric") {
  Random random(3);
  const std::vector<Part> parts{{Set::semidefinite, 16}};
  const ConicQp program = planted(parts, random_rows(parts, 3, random), 0, random);
  auto solver = interior_solver(conic_qp(program));
  check_optimal(program, solver.solve());
  solver.g().set_shift(VectorXd(program.shift + 0.1 * VectorXd::Unit(16, 1)));
  CHECK(solver.solve().status == Status::infeasible);
  solver.g().set_shift(program.shift);
  check_optimal(program, solver.solve());
}

TEST_CASE("cones are solved under a user's outer policy and a fixed penalty") {
  const ConicQp program = with_every_set(1, GENERATE(0, 3));
  const UpdateEvery outer{GENERATE(0, 1, 5)};
  // Updates that ignore the criterion take in early multipliers, which only a large c undoes.
  const FixedPenalty penalty{outer.steps == 0 ? 10 : 1e6};
  CAPTURE(outer.steps);
  check_optimal(program, Solver{conic_qp(program), outer, InteriorPoint{}, penalty}.solve());
}

TEST_CASE("a solve that is cut short returns a point in the cones") {
  const ConicQp program = with_every_set(1, 0);
  auto solver = interior_solver(conic_qp(program));
  const long steps = GENERATE(1, 2, 5);
  const Result<> limited = solver.solve({.max_iterations = steps});
  CHECK(limited.status == Status::iteration_limit);
  check_cones(program, limited);

  const Result<> stopped = solver.solve({.callback = [&](const Iterate<>& at) {
    return at.inner_iterations == steps ? Decision::stop : Decision::proceed;
  }});
  CHECK(stopped.status == Status::stopped);
  CHECK(distance(stopped.z, limited.z) == 0);

  const Result<> accepted = solver.solve(
      {.stopping_test = [&](const Iterate<>& at) { return at.inner_iterations == steps; }});
  CHECK(accepted.status == Status::converged);
  check_cones(program, accepted);
}

TEST_CASE("solve counts the work of interior-point steps on cones") {
  const VectorXd C = cut_costs_of_cycle(30);
  CHECK(solve(with_unit_diagonal(C, 1), {.max_iterations = 1}).method == "anderson");
  CHECK(solve(with_unit_diagonal(C, 0), {.max_iterations = 1}).method == "alm-ar-interior");
}

TEST_CASE("InteriorPoint refuses cones that are over the memory limit, and solves within it") {
  auto solver = interior_solver(with_unit_diagonal(cut_costs_of_cycle(12), 1));
  CHECK(mentions(rejection([&] { solver.solve({.memory_limit = 1e6}); }), "on the cones"));
  CHECK(solver.solve({.memory_limit = 1e7}).status == Status::converged);
}

TEST_CASE("InteriorPoint refuses a cone that is too much work") {
  auto solver = interior_solver(with_unit_diagonal(cut_costs_of_cycle(130), 1));
  CHECK(mentions(rejection([&] { solver.solve(); }), "try Anderson"));
}

}  // namespace defbal::test
