// denoising_cost [TOLERANCE]: time and memory of total-variation denoising at 512 x 512 and at a
// tenth of those pixels, and a race with a plain loop to the same error in the objective.
#include <chrono>
#include <cstdio>
#include <defbal/functions/group_l2_norm.hpp>
#include <defbal/functions/least_squares.hpp>
#include <defbal/linear/differences_2d.hpp>
#include <defbal/solve.hpp>
#include <functional>
#include <string>

#include "support/chambolle_pock.hpp"
#include "support/cost.hpp"
#include "test_image.hpp"

namespace {

using Eigen::VectorXd;
using Stop = std::function<bool(long, const VectorXd&)>;

constexpr double weight = 0.1;

auto denoising(const VectorXd& noisy, int side) {
  return defbal::Problem{defbal::LeastSquares{defbal::Identity{}, noisy},
                         defbal::GroupL2Norm{weight, 2}, defbal::Differences2D{side, side}};
}

void print_costs(double tolerance) {
  std::puts("| pixels | tolerance | iterations | s | peak MB | bytes per pixel |");
  std::puts("|---|--:|--:|--:|--:|--:|");
  for (const int side : {162, 512}) {
    const VectorXd noisy = image::with_noise(image::shapes(side), 0.1);
    const bench::Cost cost = bench::cost_of(
        [&] { return defbal::solve(denoising(noisy, side), {.tolerance = tolerance}); });
    std::printf("| %d x %d | %.0e | %ld | %.2f | %.1f | %.0f |\n", side, side, tolerance,
                cost.iterations, cost.seconds, cost.megabytes,
                1e6 * cost.megabytes / (side * side));
    std::fflush(stdout);
  }
}

/// One run finds the first iteration that is good enough, and a second is timed without checks.
void print_race_time(const std::function<void(const Stop&)>& run,
                     const std::function<bool(const VectorXd&)>& is_good) {
  long needed = 0;
  run([&](long iteration, const VectorXd& x) {
    needed = iteration;
    return is_good(x);
  });
  const auto start = std::chrono::steady_clock::now();
  run([&](long iteration, const VectorXd& /*x*/) { return iteration == needed; });
  const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
  std::printf(" %ld | %.3f |", needed, time.count());
}

void print_race(int side) {
  const VectorXd noisy = image::with_noise(image::shapes(side), 0.1);
  const auto problem = denoising(noisy, side);
  // The dual value of any p with |p_k| <= weight is at most the optimum.
  VectorXd pull(noisy.size());
  problem.map.apply_adjoint(defbal::solve(problem).p, pull);
  const double bound = noisy.dot(pull) - pull.squaredNorm() / 2;

  VectorXd differences(problem.map.rows());
  for (const double error : {1e-4, 1e-6}) {
    const auto is_good = [&](const VectorXd& x) {
      problem.map.apply(x, differences);
      return (x - noisy).squaredNorm() / 2 + problem.g.value(differences) <= (1 + error) * bound;
    };
    std::printf("| %d x %d | %.0e |", side, side, error);
    print_race_time(
        [&](const Stop& stop) {
          defbal::solve(problem, {.stopping_test = [&](const defbal::Iterate<>& at) {
                          return stop(at.inner_iterations, at.x);
                        }});
        },
        is_good);
    print_race_time([&](const Stop& stop) { bench::chambolle_pock(noisy, side, weight, stop); },
                    is_good);
    std::puts("");
  }
}

}  // namespace

int main(int argc, char** argv) try {
  print_costs(argc > 1 ? std::stod(argv[1]) : defbal::Options{}.tolerance);
  std::puts(
      "\n| pixels | objective error | defbal: iterations | s | Chambolle-Pock: iterations | s |");
  std::puts("|---|--:|--:|--:|--:|--:|");
  for (const int side : {128, 512}) print_race(side);
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
