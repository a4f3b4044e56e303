// Non-negative least squares: min |Ax - b|^2 / 2 subject to x >= 0.
//
// It splits a spectrum into overlapping peaks, none of which can have a negative height.
#include <cmath>
#include <defbal/functions/least_squares.hpp>
#include <defbal/functions/non_negative.hpp>
#include <defbal/solve.hpp>
#include <iostream>

int main() try {
  const int channels = 100;
  const int peaks = 20;
  Eigen::MatrixXd A(channels, peaks);
  for (int j = 0; j < peaks; ++j) {
    for (int i = 0; i < channels; ++i) A(i, j) = std::exp(-std::pow((i - 5 * j) / 6.0, 2));
  }
  const Eigen::VectorXd noise = 0.02 * Eigen::VectorXd::Random(channels);
  const Eigen::VectorXd b = 2 * A.col(4) + A.col(6) + 3 * A.col(15) + noise;

  const auto result =
      defbal::solve(defbal::Problem{defbal::LeastSquares{A, b}, defbal::NonNegative{}});

  const Eigen::VectorXd& heights = result.z;
  std::cout << to_string(result.status) << " by " << result.method << '\n';
  for (int j = 0; j < peaks; ++j) {
    if (heights[j] > 0.1) std::cout << "peak " << j << " has height " << heights[j] << '\n';
  }

  // At the optimum, a height and its gradient are both non-negative, and one of them is 0.
  const Eigen::VectorXd gradient = A.transpose() * (A * heights - b);
  const double violation = heights.cwiseMin(gradient).norm();
  return result.status == defbal::Status::converged && violation < 1e-4 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
