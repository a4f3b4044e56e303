// Total-variation denoising: min |x - noisy|^2 / 2 + weight * (the sum of |gradient| over pixels).
//
//   denoising [SIDE]    writes before.pgm and after.pgm, of SIDE x SIDE pixels
//
// M takes differences of neighbouring pixels, and is never stored as a matrix.
#include <defbal/functions/group_l2_norm.hpp>
#include <defbal/functions/least_squares.hpp>
#include <defbal/linear/differences_2d.hpp>
#include <defbal/solve.hpp>
#include <iostream>

#include "pgm.hpp"
#include "test_image.hpp"

int main(int argc, char** argv) try {
  const int side = argc > 1 ? std::atoi(argv[1]) : 48;
  if (side < 16) throw std::invalid_argument("usage: denoising [SIDE], where SIDE is at least 16");
  const Eigen::VectorXd clean = image::shapes(side);
  const Eigen::VectorXd noisy = image::with_noise(clean, 0.1);

  // A pixel's two differences form a group. Three digits are more than the eye can tell.
  const defbal::Problem problem{defbal::LeastSquares{defbal::Identity{}, noisy},
                                defbal::GroupL2Norm{0.1, 2}, defbal::Differences2D{side, side}};
  const auto result = defbal::solve(problem, {.tolerance = 1e-3});

  image::write_pgm("before.pgm", noisy.reshaped(side, side));
  image::write_pgm("after.pgm", result.x.reshaped(side, side));
  const double before = (noisy - clean).norm() / side;
  const double after = (result.x - clean).norm() / side;
  std::cout << to_string(result.status) << " in " << result.seconds << " s; the error per pixel is "
            << before << " in before.pgm and " << after << " in after.pgm\n";
  return result.status == defbal::Status::converged && after < 0.6 * before ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
