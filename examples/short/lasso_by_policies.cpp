// The LASSO, min |Ax - b|^2 / 2 + nu |x|_1, by the paper's method ALM-AR-FISTA-CD.
//
// A method is an outer policy with an inner one. FixedRelaxation and AlternatingMinimization are
// the paper's other two, and fit in the same places.
#include <defbal/core/solver.hpp>
#include <defbal/diagnostics/progress_table.hpp>
#include <defbal/functions/l1_norm.hpp>
#include <defbal/functions/least_squares.hpp>
#include <defbal/inner/fista_cd.hpp>
#include <defbal/outer/adaptive_relaxation.hpp>
#include <iostream>

int main() try {
  const Eigen::MatrixXd A = Eigen::MatrixXd::Random(40, 100);
  const Eigen::VectorXd b = 2 * A.col(3) - A.col(70);
  const double nu = 0.5;

  const defbal::Problem problem{defbal::LeastSquares{A, b}, defbal::L1Norm{nu}};
  defbal::Solver solver{problem, defbal::AdaptiveRelaxation{}, defbal::FistaCd{}};
  const auto result = solver.solve({.callback = defbal::ProgressTable{std::cout}});

  // z comes from the prox of the L1 norm, so its zeros are exact.
  const Eigen::VectorXd& z = result.z;
  std::cout << to_string(result.status) << " by " << result.method << '\n';
  for (Eigen::Index j = 0; j < z.size(); ++j) {
    if (z[j] != 0) std::cout << "coefficient " << j << " is " << z[j] << '\n';
  }

  const bool recovered = z[3] > 1.8 && z[70] < -0.8 && z.lpNorm<1>() < 3;
  return result.status == defbal::Status::converged && recovered ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
