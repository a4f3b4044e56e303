// denoising_cost [TOLERANCE]: time and memory of total-variation denoising at 512 x 512, and at a
// tenth of those pixels.
#include <cstdio>
#include <defbal/functions/group_l2_norm.hpp>
#include <defbal/functions/least_squares.hpp>
#include <defbal/linear/differences_2d.hpp>
#include <defbal/solve.hpp>
#include <string>

#include "support/cost.hpp"
#include "test_image.hpp"

int main(int argc, char** argv) try {
  const double tolerance = argc > 1 ? std::stod(argv[1]) : 1e-3;
  std::puts("| pixels | tolerance | iterations | s | peak MB | bytes per pixel |");
  std::puts("|---|--:|--:|--:|--:|--:|");
  for (const int side : {162, 512}) {
    const Eigen::VectorXd noisy = image::with_noise(image::shapes(side), 0.1);
    const bench::Cost cost = bench::cost_of([&] {
      return defbal::solve(
          defbal::Problem{defbal::LeastSquares{defbal::Identity{}, noisy},
                          defbal::GroupL2Norm{0.1, 2}, defbal::Differences2D{side, side}},
          {.tolerance = tolerance});
    });
    std::printf("| %d x %d | %.0e | %ld | %.2f | %.1f | %.0f |\n", side, side, tolerance,
                cost.iterations, cost.seconds, cost.megabytes,
                1e6 * cost.megabytes / (side * side));
    std::fflush(stdout);
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
