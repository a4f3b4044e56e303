#include "support/neighbours.hpp"

namespace defbal::test {
namespace {

VectorXd over_median(const VectorXd& lengths) {
  std::vector<double> sorted(lengths.begin(), lengths.end());
  std::sort(sorted.begin(), sorted.end());
  return lengths / sorted[sorted.size() / 2];
}

/// w, for an M whose rows all have several entries.
VectorXd column_units(const Qp& qp) {
  VectorXd w = over_median(qp.M.cwiseAbs().colwise().sum().transpose());
  const VectorXd in_f = qp.P.isZero(0) ? w : over_median(qp.P.diagonal().cwiseSqrt());
  for (Index j = 0; j < w.size(); ++j) {
    const double k = std::clamp(1.0, std::min(w[j], in_f[j]), std::max(w[j], in_f[j]));
    w[j] = k / std::clamp(k, 0.125, 8.0);
  }
  return w;
}

/// The three parts of the test in docs/solving.md, from the problem and x, z and p alone.
Eigen::Array3d parts_of_test(const Qp& qp, const Result<>& result,
                             std::optional<double> floor = {}) {
  const auto& [x, z, p] = std::tie(result.x, result.z, result.p);
  const VectorXd w = column_units(qp);
  const Eigen::ArrayXd lengths = VectorXd(qp.M.cwiseAbs() * w.cwiseInverse());
  const Eigen::ArrayXd terms = qp.M.cwiseAbs().transpose() * p.cwiseAbs();
  const double Z = (z.array().abs() / lengths).maxCoeff();
  const double P = (terms / w.array().max(1.0)).maxCoeff();
  const auto above_floor = [&](double own, double scale) {
    return std::max(std::abs(own), floor.value_or(std::min(1.0, scale)));
  };
  const VectorXd r = qp.M * x - z;
  const VectorXd s = qp.P * x + qp.q + qp.M.transpose() * p;
  Eigen::Array3d parts = Eigen::Array3d::Zero();
  for (Index i = 0; i < r.size(); ++i)
    parts[0] = std::max(parts[0], std::abs(r[i]) / above_floor(z[i], lengths[i] * Z));
  for (Index j = 0; j < s.size(); ++j)
    parts[1] = std::max(parts[1], std::abs(s[j]) / above_floor(terms[j], w[j] * std::min(1.0, P)));
  parts[2] = (std::abs(p.dot(r)) + std::abs(x.dot(s)) + result.complementarity) /
             above_floor(qp.objective(x), Z * P);
  return parts;
}

Qp in_units(int seed, double x_unit, double objective_unit) {
  Random random(seed);
  Qp qp = solvable_qp(random);
  qp.P *= objective_unit / (x_unit * x_unit);
  qp.q *= objective_unit / x_unit;
  qp.M.row(1) *= 50;
  qp.lower[1] *= 50;
  qp.upper[1] *= 50;
  qp.lower *= x_unit;
  qp.upper *= x_unit;
  return qp;
}

}  // namespace

TEST_CASE("the accuracy of a result follows from its x, z and p") {
  const auto [x_unit, objective_unit] =
      GENERATE(table<double, double>({{1, 1}, {1e-4, 1e-7}, {100, 1e5}}));
  Qp qp = in_units(1, x_unit, objective_unit);
  if (x_unit == 1) {
    const VectorXd columns = vector_of({1, 1e-4, 1, 1e3, 1, 1});
    qp.P = columns.asDiagonal() * qp.P * columns.asDiagonal();
    qp.M *= columns.asDiagonal();
    qp.q.array() *= columns.array();
  }
  const Options<> options = GENERATE(Options<>{.tolerance = 1e-4}, Options<>{.max_iterations = 3},
                                     Options<>{.tolerance = 1e-4, .absolute_tolerance = 1e-9});
  std::optional<double> floor;
  if (options.absolute_tolerance) floor = *options.absolute_tolerance / options.tolerance;
  for (const auto& method : methods_for(dense_qp(qp))) {
    const Result<> result = method.solve(dense_qp(qp), options);
    CAPTURE(method.name, x_unit, options.max_iterations, floor.has_value());
    CHECK((result.status == Status::converged) == (result.accuracy <= options.tolerance));
    CHECK((result.status == Status::converged || options.max_iterations == 3));
    const Eigen::Array3d parts = parts_of_test(qp, result, floor);
    const Approx accuracy = Approx(result.accuracy).epsilon(1e-3).margin(1e-7);
    CHECK(parts.maxCoeff() == accuracy);
    CHECK(parts[static_cast<int>(result.lagging)] == accuracy);
  }
}

TEST_CASE("the accuracy of a cone program follows from its x, z and p") {
  KnownProgram program =
      known_program(GENERATE(1, 2), 3, Set::second_order, Truth::solvable, Disguise::none);
  const auto problem = cone_problem(program);
  program.M = program.all_rows();
  for (const auto& method : methods_for(problem)) {
    const Result<> result = method.solve(problem, {.tolerance = 1e-4, .max_iterations = 300});
    CAPTURE(method.name);
    CHECK(parts_of_test(program, result).maxCoeff() ==
          Approx(result.accuracy).epsilon(1e-3).margin(1e-7));
  }
}

TEST_CASE("without the entries of M, the accuracy is near that with them") {
  const Qp qp = in_units(GENERATE(1, 2), 1e-4, 1e-7);
  for (const auto& method : methods_for(matrix_free_qp(qp))) {
    const Result<> result = method.solve(matrix_free_qp(qp), {.max_iterations = 5});
    CAPTURE(method.name);
    CHECK(parts_of_test(qp, result).maxCoeff() <= 3 * result.accuracy + 1e-7);
  }
}

TEST_CASE("a lifted f passes the test of (M; I) at the x that is returned") {
  Neighbour made = neighbour(Kind::entropy, Change::none, GENERATE(1, 2));
  const auto problem = prox_problem(made, NegativeEntropy{});
  for (const auto& method : first_order_methods<std::remove_const_t<decltype(problem)>>()) {
    const Result<> result = method.solve(problem, {.tolerance = 1e-4});
    CAPTURE(method.name);
    CHECK(result.status == Status::converged);
    const Index n = result.x.size();
    Qp lifted{MatrixXd::Zero(n, n), VectorXd::Zero(n), MatrixXd(made.M.rows() + n, n), {}, {}};
    lifted.M << made.M, MatrixXd::Identity(n, n);
    Result<> point = result;
    point.z = (VectorXd(lifted.M.rows()) << result.z, result.x).finished();
    point.p =
        (VectorXd(lifted.M.rows()) << result.p, made.gradient_of_h(result.x) + made.q).finished();
    CHECK(parts_of_test(lifted, point).head(2).maxCoeff() <= 1e-4);
  }
}

TEST_CASE("a looser tolerance ends sooner, also where no constraint acts") {
  Random random(2);
  const Qp qp = solvable_qp(random, {.active = GENERATE(0, 3)});
  for (const auto& method : first_order_methods<decltype(dense_qp(qp))>()) {
    CAPTURE(method.name, qp.p.norm());
    const auto steps = [&](const Options<>& options) {
      const Result<> result = method.solve(dense_qp(qp), options);
      CHECK(result.status == Status::converged);
      return result.inner_iterations;
    };
    CHECK(steps({.tolerance = 1e-2}) < steps({.tolerance = 1e-7}));
    CHECK(steps({.absolute_tolerance = 1e-2}) < steps({}));
  }
}

TEST_CASE("an absolute tolerance holds small entries beside a large one") {
  Qp qp = in_units(3, 1e-6, 1e-12);
  qp.P.conservativeResizeLike(MatrixXd::Zero(7, 7));
  qp.M.conservativeResizeLike(MatrixXd::Zero(9, 7));
  qp.M(8, 6) = 1;
  for (VectorXd* v : {&qp.q, &qp.lower, &qp.upper})
    v->conservativeResizeLike(VectorXd::Ones(v->size() + 1));
  Solver solver{dense_qp(qp), Admm{}};
  const Result<> result = solver.solve({.absolute_tolerance = 1e-12});
  CHECK(result.status == Status::converged);
  CHECK(distance(1e6 * result.x.head(6), qp.x) < 1e-4);
  CHECK(
      mentions(rejection([&] { solver.solve({.absolute_tolerance = -1}); }), "absolute_tolerance"));
}

}  // namespace defbal::test
