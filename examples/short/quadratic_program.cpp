// A quadratic program: min x'Px / 2 + <q, x> subject to lower <= Mx <= upper.
//
// It finds the least risky mix of three assets that is expected to return 10% or more.
#include <defbal/functions/box.hpp>
#include <defbal/functions/quadratic.hpp>
#include <defbal/solve.hpp>
#include <iostream>
#include <limits>

int main() try {
  const double infinity = std::numeric_limits<double>::infinity();
  // The covariance of the returns. P and M may also be sparse.
  const Eigen::MatrixXd P{{0.01, 0.00, 0.00},  //
                          {0.00, 0.04, 0.02},
                          {0.00, 0.02, 0.16}};
  const Eigen::VectorXd q = Eigen::VectorXd::Zero(3);
  const Eigen::MatrixXd M{{1, 1, 1},           // The shares sum to 1,
                          {0.04, 0.10, 0.16},  // they return at least 10%,
                          {1, 0, 0},           // and each is between 0 and 0.4.
                          {0, 1, 0},
                          {0, 0, 1}};
  const Eigen::VectorXd lower{{1, 0.1, 0, 0, 0}};
  const Eigen::VectorXd upper{{1, infinity, 0.4, 0.4, 0.4}};

  const defbal::Problem problem{defbal::Quadratic{P, q}, defbal::Box{lower, upper}, M};
  const auto result = defbal::solve(problem, {.constraint_tolerance = 1e-8});

  std::cout << to_string(result.status) << " by " << result.method << '\n'
            << "shares: " << result.x.transpose() << '\n'
            << "prices of the constraints: " << result.p.transpose() << '\n';
  const double error = (result.x - Eigen::Vector3d(0.3, 0.4, 0.3)).norm();
  return result.status == defbal::Status::converged && error < 1e-5 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
