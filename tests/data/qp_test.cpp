#include "data/real_data.hpp"
#include "defbal/functions/box.hpp"
#include "defbal/functions/quadratic.hpp"
#include "defbal/solve.hpp"
#include "support/qp_problem.hpp"
#include "support/random.hpp"

namespace defbal::test {

namespace {

auto problem_of(const qp::Problem& program) {
  return Problem{Quadratic{program.P, program.q, program.r}, Box{program.lower, program.upper},
                 program.M};
}

auto solver_of(const qp::Problem& program) { return make_solver(problem_of(program)); }

auto interior_solver_of(const qp::Problem& program) {
  return Solver{problem_of(program), AdaptiveRelaxation{}, InteriorPoint{}};
}

}  // namespace

TEST_CASE("solve reaches the published values of small and of hard quadratic programs") {
  std::vector<qp::Problem> programs = qp::read_problems(data_folder());
  for (qp::Problem& hard : qp::read_problems(
           data_folder(), "qp-more", {"PRIMALC1", "QISRAEL", "QFORPLAN", "QSHARE1B", "YAO"}))
    programs.push_back(std::move(hard));
  CHECK(programs.size() == 19);
  for (const qp::Problem& program : programs) {
    // The small ones do not reach the interior-point method by `solve`.
    const Options<> options{.constraint_tolerance = 1e-6};
    for (const Result<>& result :
         {solver_of(program).solve(options), interior_solver_of(program).solve(options)}) {
      CAPTURE(program.name, result.method, result.inner_iterations);
      CHECK(result.status == Status::converged);
      CHECK(program.relative_error(result.x) <= 1e-6);
      CHECK(program.violation(result.x) <= 1e-6);
    }
  }
}

TEST_CASE("solve reaches those values with each unknown in a unit of its own") {
  for (const qp::Problem& program :
       qp::read_problems(data_folder(), "qp-more", {"GOULDQP2", "QCAPRI", "QGROW15", "QSCFXM2"})) {
    Random random(1);
    Eigen::VectorXd units(program.q.size());
    for (double& unit : units) unit = std::pow(10, random.uniform(-3, 3));
    qp::Problem scaled = program;
    scaled.P = units.asDiagonal() * program.P * units.asDiagonal();
    scaled.M = program.M * units.asDiagonal();
    scaled.q = program.q.cwiseProduct(units);
    const Result<> result = solver_of(scaled).solve();
    CAPTURE(program.name, result.inner_iterations);
    CHECK(result.status == Status::converged);
    CHECK(program.relative_error(result.x.cwiseProduct(units)) <= 1e-5);
  }
}

TEST_CASE("solve decides real linear programs, also with a tiny Hessian") {
  const double curvature = GENERATE(0.0, 1e-16);
  for (qp::Problem& program : qp::read_problems(
           data_folder(), "lp",
           {"modszk1", "tuff", "lpi_bgetam", "lpi_gran", "lpi_qual", "lpi_refinery"})) {
    program.P = Eigen::VectorXd::Constant(program.q.size(), curvature).asDiagonal();
    const Result<> result = solver_of(program).solve();
    CAPTURE(program.name, curvature, result.inner_iterations);
    if (std::isfinite(program.published_optimum)) {
      CHECK(result.status == Status::converged);
      CHECK(program.relative_error(result.x) <= 1e-6);
      CHECK(program.violation(result.x) <= 1e-6);
    } else {
      REQUIRE(result.status == Status::infeasible);
      CHECK(program.is_refuted_by(result.certificate));
    }
  }
}

TEST_CASE("a warm start survives a factorisation that breaks down") {
  qp::Problem program = qp::read_problems(data_folder(), "qp-more", {"QISRAEL"}).at(0);
  const Result<> first = interior_solver_of(program).solve();
  program.q *= 1.01;
  const Result<> warm = interior_solver_of(program).solve({}, first);
  CHECK(warm.status == Status::converged);
  CHECK(program.objective(warm.x) == Approx(program.objective(solver_of(program).solve().x)));
}

}  // namespace defbal::test
