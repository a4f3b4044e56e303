// Model-predictive control: one solver and one result, and a loop that allocates nothing.
//
// A cart with a bounded force is brought to rest at 0. The unknowns are the forces to come.
#include <defbal/functions/box.hpp>
#include <defbal/functions/quadratic.hpp>
#include <defbal/solve.hpp>
#include <iostream>

int main() try {
  constexpr int horizon = 20;
  const Eigen::Matrix2d motion{{1, 0.25}, {0, 1}};  // Of the position and the speed.
  const Eigen::Vector2d push(0.03125, 0.25);

  // The states to come are drift * state + response * forces.
  Eigen::MatrixXd drift(2 * horizon, 2);
  Eigen::MatrixXd response = Eigen::MatrixXd::Zero(2 * horizon, horizon);
  Eigen::Matrix2d power = Eigen::Matrix2d::Identity();
  for (int lag = 0; lag < horizon; ++lag) {
    for (int k = lag; k < horizon; ++k) response.block<2, 1>(2 * k, k - lag) = power * push;
    power = motion * power;
    drift.middleRows<2>(2 * lag) = power;
  }
  Eigen::MatrixXd P = response.transpose() * response;
  P.diagonal().array() += 0.1;  // Force has its price too.

  auto solver = defbal::make_solver(defbal::Problem{
      defbal::Quadratic{P, Eigen::VectorXd::Zero(horizon)}, defbal::Box{-1.0, 1.0}});
  const Eigen::MatrixXd gain = response.transpose() * drift;
  Eigen::Vector2d state(5, 0);
  Eigen::VectorXd slope(horizon);
  defbal::Result<> plan = solver.solve();
  long changes = 0;
  for (int step = 0; step < 60; ++step) {
    slope.noalias() = gain * state;
    solver.f().set_linear_term(slope);
    // If the limit cuts a solve short, z is still within the bounds, and the next step goes on.
    const defbal::Status status = solver.resolve(plan, {.max_iterations = 30});
    if (status != defbal::Status::converged && status != defbal::Status::iteration_limit) return 1;
    state = motion * state + push * plan.z[0];
    changes += plan.inner_iterations;
  }
  std::cout << "at " << state.transpose() << " after " << changes << " changes of active bounds\n";
  return state.norm() < 1e-3 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
