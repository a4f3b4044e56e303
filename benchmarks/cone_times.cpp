// cone_times FILE [SECONDS]: solves a cone program within that time, for a script to check.
// FILE is NAME.dat-s or NAME.cbf. If NAME.mtx lies beside the latter, it is the objective's
// Hessian.
#include <defbal/defbal.hpp>

#include "support/answer.hpp"
#include "support/cone_program.hpp"
#include "support/cost.hpp"
#include "support/qp_problem.hpp"

namespace {

using namespace defbal;

/// Prints the answer and, if it has converged, a second line with the memory that it takes.
template <std::invocable Build>
void measure(const std::string& name, double seconds, Build build) {
  Options<> options;
  options.time_limit = seconds;
  const auto run = [&] { return solve(build(), options); };
  if (bench::time_and_print(name, run) != Status::converged) return;
  std::fflush(stdout);
  std::printf("{\"megabytes\": %g}\n", bench::cost_of(run).megabytes);
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 2 && argc != 3) throw std::invalid_argument("usage: cone_times FILE [SECONDS]");
  const std::filesystem::path file = argv[1];
  const double seconds = argc == 3 ? std::stod(argv[2]) : 10;
  const std::string name = file.stem();
  const auto hessian = std::filesystem::path(file).replace_extension("mtx");

  const bool semidefinite = file.extension() == ".dat-s";
  const conic::ConeProgram program = semidefinite ? conic::read_sdpa(file) : conic::read_cbf(file);
  if (semidefinite) {
    measure(name, seconds, [&] { return conic::as_sdp(program); });
  } else if (exists(hessian)) {
    const Eigen::SparseMatrix<double> P = qp::read_coordinates(hessian);
    measure(name, seconds, [&] {
      return Problem{Quadratic{P, program.c}, conic::cbf_constraints(program), program.M};
    });
  } else {
    measure(name, seconds, [&] { return conic::as_socp(program); });
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
