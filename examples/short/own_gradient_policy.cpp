// Your own inner policy on f, g and M themselves: gradient steps, with its own advice on c.
#include <defbal/core/solver.hpp>
#include <defbal/functions/l1_norm.hpp>
#include <defbal/functions/least_squares.hpp>
#include <defbal/outer/adaptive_relaxation.hpp>
#include <iostream>

// With z minimised out, the augmented Lagrangian is smooth in x, and s_x is its gradient.
template <std::move_constructible Problem>
struct GradientStepper {
  using Sub = defbal::Subproblem<Problem>;
  static constexpr defbal::InnerTraits traits{.max_rho = 1, .reset_after = 0};

  double f_curvature, squared_norm_of_m;  // Upper bounds.
  Eigen::VectorXd gradient{};

  void begin(Sub& sub) {
    gradient.resize(sub.x.size());
    sub.problem.apply(sub.x, sub.mx);
    sub.prox_g(sub.mx + sub.p / sub.c, 1 / sub.c);
    sub.p_bar = sub.p + sub.c * (sub.mx - sub.z);
    sub.problem.f().gradient(sub.x, gradient);
    sub.problem.apply_adjoint(sub.p_bar, sub.s_x);
    sub.s_x += gradient;
  }

  void step(Sub& sub) {
    sub.x -= sub.s_x / (f_curvature + sub.c * squared_norm_of_m);
    begin(sub);
  }

  // Subproblems that end at once can afford a larger c, until it halves the step.
  std::optional<double> advise(const defbal::Progress& at, const Sub& /*sub*/) const {
    if (!at.rho || at.subproblem_steps > 3) return std::nullopt;
    return std::min(2 * at.penalty, f_curvature / squared_norm_of_m);
  }
};

struct GradientDescent {
  double f_curvature, squared_norm_of_m;

  template <std::move_constructible Problem>
  GradientStepper<Problem> stepper(const defbal::Subproblem<Problem>& /*sub*/) const {
    return {f_curvature, squared_norm_of_m};
  }
};

int main() try {
  // Pulls two numbers together: 1/2 |x - (1, 4)|^2 + |x_1 - x_2| is least at (2, 3).
  const defbal::Problem problem{defbal::LeastSquares{defbal::Identity{}, Eigen::Vector2d(1, 4)},
                                defbal::L1Norm{1.0}, Eigen::MatrixXd{{1, -1}}};
  defbal::Solver solver{problem, defbal::AdaptiveRelaxation{}, GradientDescent{1, 2},
                        defbal::AutomaticPenalty{.initial = 0.01}};
  const auto result = solver.solve();

  std::cout << to_string(result.status) << " at " << result.x.transpose()
            << " with c = " << result.penalty << '\n';
  return (result.x - Eigen::Vector2d(2, 3)).norm() < 1e-4 && result.penalty > 0.01 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
