#include "data/real_data.hpp"
#include "defbal/functions/box.hpp"
#include "defbal/functions/quadratic.hpp"
#include "defbal/solve.hpp"
#include "support/qp_problem.hpp"

namespace defbal::test {

TEST_CASE("solve reaches the published values of small and of hard quadratic programs") {
  std::vector<qp::Problem> programs = qp::read_problems(data_folder());
  for (qp::Problem& hard : qp::read_problems(
           data_folder(), "qp-more", {"PRIMALC1", "QISRAEL", "QFORPLAN", "QSHARE1B", "YAO"}))
    programs.push_back(std::move(hard));
  CHECK(programs.size() == 19);
  for (const qp::Problem& program : programs) {
    const Problem problem{Quadratic{program.P, program.q, program.r},
                          Box{program.lower, program.upper}, program.M};
    const Result<> result = solve(problem, {.constraint_tolerance = 1e-6});
    CAPTURE(program.name, result.inner_iterations);
    CHECK(result.status == Status::converged);
    CHECK(program.relative_error(result.x) <= 1e-6);
    CHECK(program.violation(result.x) <= 1e-6);
  }
}

}  // namespace defbal::test
