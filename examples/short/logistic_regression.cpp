// Sparse logistic regression: min nu |x|_1 + sum_i log(1 + exp(-y_i a_i'x)).
//
// The loss is a function of Ax, so it is g, and the data matrix is M.
#include <defbal/functions/l1_norm.hpp>
#include <defbal/functions/logistic.hpp>
#include <defbal/solve.hpp>
#include <iostream>

int main() try {
  // The labels depend on 3 of the 20 features.
  const Eigen::MatrixXd A = Eigen::MatrixXd::Random(200, 20);
  const Eigen::VectorXd score = 3 * A.col(2) - 2 * A.col(7) + 2 * A.col(11);
  const Eigen::VectorXd y = (score + Eigen::VectorXd::Random(200)).cwiseSign();
  const double nu = 8;

  const auto result = defbal::solve(defbal::Problem{defbal::L1Norm{nu}, defbal::Logistic{y}, A});

  const Eigen::VectorXd& x = result.x;
  std::cout << to_string(result.status) << " by " << result.method << '\n';
  for (Eigen::Index j = 0; j < x.size(); ++j) {
    if (std::abs(x[j]) > 1e-4) std::cout << "feature " << j << ": " << x[j] << '\n';
  }

  // At the optimum, a proximal gradient step goes nowhere.
  const Eigen::ArrayXd margins = y.cwiseProduct(A * x);
  const Eigen::VectorXd slopes = -y.array() / (1 + margins.exp());
  const Eigen::VectorXd descended = x - A.transpose() * slopes;
  const Eigen::VectorXd next = descended - descended.cwiseMax(-nu).cwiseMin(nu);
  return result.status == defbal::Status::converged && (next - x).norm() < 1e-3 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
