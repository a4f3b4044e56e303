// Your own inner policy: alternating minimisation with a constant momentum.
//
// Whatever a step does, the outer loop updates the multiplier only once the step is good enough.
#include <defbal/core/solver.hpp>
#include <defbal/functions/l1_norm.hpp>
#include <defbal/functions/least_squares.hpp>
#include <defbal/outer/adaptive_relaxation.hpp>
#include <iostream>

template <std::move_constructible Problem>
struct MomentumStepper {
  double momentum;
  Eigen::VectorXd y{}, previous_z{};

  // Called whenever the multiplier or the penalty has changed.
  void begin(defbal::Subproblem<Problem>& sub) { y = sub.z; }

  void step(defbal::Subproblem<Problem>& sub) {
    previous_z = sub.z;
    sub.sweep(y);  // Minimises over x with z held at y, and then over z.
    y = sub.z + momentum * (sub.z - previous_z);
  }
};

// The policy holds the options, and its stepper the state of a solver.
struct ConstantMomentum {
  double momentum = 0.5;

  static constexpr const char* name = "momentum";

  template <std::move_constructible Problem>
  MomentumStepper<Problem> stepper(const defbal::Subproblem<Problem>& /*sub*/) const {
    return {momentum};
  }
};

int main() try {
  const Eigen::MatrixXd A{{1, 2}, {3, 4}, {5, 7}};
  const Eigen::VectorXd b = Eigen::Vector3d(2, 4, 7);
  const defbal::Problem problem{defbal::LeastSquares{A, b}, defbal::L1Norm{6.9}};

  defbal::Solver solver{problem, defbal::AdaptiveRelaxation{}, ConstantMomentum{.momentum = 0.3}};
  const auto result = solver.solve();

  std::cout << to_string(result.status) << " by " << result.method << " after "
            << result.inner_iterations << " steps: " << result.z.transpose() << '\n';
  const double error = (result.z - Eigen::Vector2d(0, 0.9)).norm();
  return result.status == defbal::Status::converged && error < 1e-4 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
