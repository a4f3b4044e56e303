#include "support/problems.hpp"

namespace defbal::test {
namespace {

/// sum_i cosh(x_i - centre_i), with all that a user might write for it.
struct Catenary {
  VectorXd centre;

  Index size() const { return centre.size(); }
  void gradient(In x, Out out) const { out = (x - centre).array().sinh(); }
  Eigen::DiagonalMatrix<double, Eigen::Dynamic> hessian(In x) const {
    return (x - centre).array().cosh().matrix().asDiagonal();
  }
  /// Newton's method on u + step sinh(u) = v - centre, from the side on which it cannot overshoot.
  void prox(In v, double step, Out out) const {
    for (Index i = 0; i < size(); ++i) {
      const double goal = v[i] - centre[i];
      double u = std::asinh(goal / step);
      for (int k = 0; k < 100; ++k)
        u -= (u + step * std::sinh(u) - goal) / (1 + step * std::cosh(u));
      out[i] = centre[i] + u;
    }
  }
};

/// sum_i max(0, |z_i| - 1).
struct BeyondOne {
  static double entry_prox(Index /*i*/, double v, double step) {
    return v - std::copysign(std::clamp(std::abs(v) - 1, 0.0, step), v);
  }
  static double entry_prox_derivative(Index /*i*/, double v, double step) {
    return std::abs(v) > 1 && std::abs(v) < 1 + step ? 0 : 1;
  }
  static Shape<> entry_shape(Index /*i*/, double /*z*/) {
    return {.lower = -1, .upper = 1, .below = 1, .above = 1};
  }
  static void prox(In v, double step, Out out) {
    for (Index i = 0; i < v.size(); ++i) out[i] = entry_prox(i, v[i], step);
  }
};

template <OuterPolicy Outer, std::copy_constructible... Inners>
void check_compositions(Outer outer, Inners... inners) {
  // Within the zone, at its edge, and beyond it, where sinh(x - centre) = 1.
  const Problem problem{Catenary{vector_of({0.3, 1.5, -4})}, BeyondOne{}};
  const Check check = converges_to(vector_of({0.3, 1, -4 + std::asinh(1.0)}));
  (check(Solver{problem, outer, inners}.solve()), ...);
}

}  // namespace

TEST_CASE("each outer policy composes with each inner policy on a user's own f and g") {
  const auto with_each_inner = [](auto outer) {
    check_compositions(outer, AlternatingMinimization{}, FistaCd{}, Lbfgs{}, SemismoothNewton{},
                       InteriorPoint{});
  };
  with_each_inner(FixedRelaxation{});
  with_each_inner(AdaptiveRelaxation{});
}

}  // namespace defbal::test
