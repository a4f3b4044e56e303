// fit_times NAME FOLDER WEIGHT: solves a problem that scripts/beside_cone_solvers.py has written.
#include <defbal/functions/box.hpp>
#include <defbal/functions/hinge.hpp>
#include <defbal/functions/l1_norm.hpp>
#include <defbal/functions/least_squares.hpp>
#include <defbal/functions/logistic.hpp>
#include <defbal/functions/squared_l2_norm.hpp>
#include <defbal/functions/translated.hpp>
#include <defbal/solve.hpp>

#include "support/answer.hpp"
#include "support/qp_problem.hpp"

int main(int argc, char** argv) try {
  using namespace defbal;
  if (argc != 4) throw std::invalid_argument("usage: fit_times NAME FOLDER WEIGHT");
  const std::string name = argv[1];
  const std::filesystem::path folder = argv[2];
  const double weight = std::stod(argv[3]);
  const Eigen::SparseMatrix<double> sparse = qp::read_coordinates(folder / "A.mtx");
  const Eigen::VectorXd b = qp::read_array(folder / "b.mtx");
  const Eigen::MatrixXd A = name == "trend filter" ? Eigen::MatrixXd() : Eigen::MatrixXd(sparse);

  bench::time_and_print(name, [&] {
    if (name == "basis pursuit") return solve(Problem{L1Norm{weight}, Box{b, b}, A});
    if (name == "L1 logistic regression") return solve(Problem{L1Norm{weight}, Logistic{b}, A});
    if (name == "median regression")
      return solve(Problem{Zero{}, Translated{L1Norm{weight}, b}, A});
    if (name == "support vector machine") return solve(Problem{SquaredL2Norm{weight}, Hinge{b}, A});
    if (name == "trend filter")
      return solve(Problem{LeastSquares{Identity{}, b}, L1Norm{weight}, sparse});
    throw std::invalid_argument("no such problem: " + name);
  });
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
