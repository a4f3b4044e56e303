// Total-variation denoising: min |x - noisy|^2 / 2 + weight * (the sum of |gradient| over pixels).
//
//   denoising [SIDE]    writes before.pgm and after.pgm, of SIDE x SIDE pixels
//
// M takes differences of neighbouring pixels, and is never stored as a matrix.
#include <algorithm>
#include <defbal/functions/group_l2_norm.hpp>
#include <defbal/functions/least_squares.hpp>
#include <defbal/linear/differences_2d.hpp>
#include <defbal/solve.hpp>
#include <fstream>
#include <iostream>
#include <string>

#include "test_image.hpp"

void write_picture(const std::string& path, const Eigen::VectorXd& pixels, int side) {
  std::ofstream file(path, std::ios::binary);
  file << "P5 " << side << ' ' << side << " 255\n";
  for (const double pixel : pixels.reshaped(side, side).reshaped<Eigen::RowMajor>()) {
    file.put(static_cast<char>(std::lround(255 * std::clamp(pixel, 0.0, 1.0))));
  }
  if (!file.flush()) throw std::runtime_error("cannot write " + path);
}

int main(int argc, char** argv) try {
  const int side = argc > 1 ? std::atoi(argv[1]) : 48;
  if (side < 16) throw std::invalid_argument("usage: denoising [SIDE], where SIDE is at least 16");
  const Eigen::VectorXd clean = image::shapes(side);
  const Eigen::VectorXd noisy = image::with_noise(clean, 0.1);

  // A pixel's two differences form a group. Three digits are more than the eye can tell.
  const defbal::Problem problem{defbal::LeastSquares{defbal::Identity{}, noisy},
                                defbal::GroupL2Norm{0.1, 2}, defbal::Differences2D{side, side}};
  const auto result = defbal::solve(problem, {.tolerance = 1e-3});

  write_picture("before.pgm", noisy, side);
  write_picture("after.pgm", result.x, side);
  const double before = (noisy - clean).norm() / side;
  const double after = (result.x - clean).norm() / side;
  std::cout << to_string(result.status) << " in " << result.seconds << " s; the error per pixel is "
            << before << " in before.pgm and " << after << " in after.pgm\n";
  return result.status == defbal::Status::converged && after < 0.6 * before ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
