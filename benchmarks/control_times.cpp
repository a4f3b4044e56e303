// control_times FOLDER: runs the loop that scripts/control_loop.py has written, in which each step
// fixes the first rows to another state. It prints all the solutions as one x.
#include <defbal/functions/box.hpp>
#include <defbal/functions/quadratic.hpp>
#include <defbal/solve.hpp>

#include "support/answer.hpp"
#include "support/qp_problem.hpp"

int main(int argc, char** argv) try {
  if (argc != 2) throw std::invalid_argument("usage: control_times FOLDER");
  const std::filesystem::path folder = argv[1];
  const Eigen::SparseMatrix<double> P = qp::read_coordinates(folder / "P.mtx");
  const Eigen::SparseMatrix<double> M = qp::read_coordinates(folder / "M.mtx");
  const Eigen::MatrixXd states = qp::read_coordinates(folder / "states.mtx");
  Eigen::VectorXd lower = qp::read_array(folder / "l.mtx");
  Eigen::VectorXd upper = qp::read_array(folder / "u.mtx");

  bench::time_and_print("control", [&] {
    auto solver = defbal::make_solver(defbal::Problem{
        defbal::Quadratic{P, Eigen::VectorXd::Zero(P.cols())}, defbal::Box{lower, upper}, M});
    defbal::Result<> last;
    defbal::Result<> all;
    all.status = defbal::Status::converged;
    all.x.resize(P.cols() * states.cols());
    for (Eigen::Index k = 0; k < states.cols(); ++k) {
      lower.head(states.rows()) = upper.head(states.rows()) = states.col(k);
      solver.g().set_bounds(lower, upper);
      last = solver.solve({}, last.x.size() > 0
                                  ? defbal::WarmStart<>{last.x, last.z, last.p, last.penalty}
                                  : defbal::WarmStart<>{});
      if (last.status != defbal::Status::converged) all.status = last.status;
      all.inner_iterations += last.inner_iterations;
      all.x.segment(k * P.cols(), P.cols()) = last.x;
    }
    return all;
  });
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
