// A program written against the third release: terms, composed maps, cones, and all that the solver
// of `make_solver` could do. Do not edit it to fit a change.
#include <cstdio>
#include <cstdlib>
#include <defbal/defbal.hpp>
#include <type_traits>
#include <utility>
#include <vector>

namespace {

using namespace defbal;
using Mat = Eigen::MatrixXd;
using Vec = Eigen::VectorXd;

void check(bool holds, int line = __builtin_LINE()) {
  if (holds) return;
  std::fprintf(stderr, "the check in line %d has failed\n", line);
  std::exit(1);
}

bool agree(const Vec& a, const Vec& b) { return (a - b).norm() < 1e-4; }

template <class... Arguments>
Result<> solve_any(Solver<Arguments...>& solver) {
  return solver.solve();
}

/// Minimises q'x over the ball 2 * 1 * 1/2 >= |x|^2.
void cones_and_the_solver() {
  const Vec q = Eigen::Vector2d(3, -4);
  const Vec shift = Eigen::Vector4d(-1, -0.5, 0, 0);
  Mat M = Mat::Zero(4, 2);
  M.bottomRows(2).setIdentity();
  auto solver = make_solver(Problem{Linear{q}, Translated{RotatedSecondOrderCone{}, shift}, M});
  static_assert(std::is_same_v<decltype(solver)::Scalar, double>);
  const Result<> first = solve_any(solver);
  check(first.status == Status::converged && agree(first.x, -q / 5) &&
        first.complementarity < 1e-4);

  Solver copy = solver;
  copy.f().set_linear_term(-q);
  check(agree(copy.solve({}, first).x, q / 5) && agree(solver.solve().x, -q / 5));

  auto moved = std::move(copy);
  moved.set_map(Mat(2 * M));
  moved.g().set_shift(Vec(3 * shift));
  check(agree(moved.solve({.tolerance = 1e-7}, WarmStart<>{.x = first.x}).x, 0.3 * q));
  copy = solver;
  check(agree(copy.solve().x, -q / 5));
}

struct OwnNorm : L2Norm<> {
  OwnNorm() : L2Norm<>(1) {}
  static constexpr bool diagonal_plus_low_rank = false;
};

/// Shrinks (3, 4, 0, 0) by 1, within bounds that do not bind.
void terms_and_composed_maps() {
  const Vec b = Eigen::Vector4d(3, 4, 0, 0);
  const Mat flip = Mat::Identity(2, 2).rowwise().reverse();
  const Kronecker K{flip, Identity{2}};
  const Composition M{Adjoint{Selection{std::vector<Index>{3, 2, 1, 0}, 4}}, LinearOperator{K}};
  const Precomposed f{Translated{SquaredL2Norm{1.0}, b}, Identity{4}};
  const Result<> result = solve(Problem{f, Term{OwnNorm{}, M}, Term{Box{-9, 9}}});
  check(result.status == Status::converged && agree(result.x, 0.8 * b));
  check(agree(result.term(1).z, 0.8 * b) && result.term_starts.size() == 3);
}

}  // namespace

int main() try {
  cones_and_the_solver();
  terms_and_composed_maps();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
