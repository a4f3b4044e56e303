#pragma once

#include <Eigen/Core>
#include <cmath>
#include <random>

// Square grey images, stored column by column, from 0 for black to 1 for white.
namespace image {

/// A bright disc and a grey rectangle on a dark ground.
inline Eigen::VectorXd shapes(Eigen::Index side) {
  Eigen::VectorXd pixels(side * side);
  for (Eigen::Index col = 0; col < side; ++col) {
    for (Eigen::Index row = 0; row < side; ++row) {
      const double x = static_cast<double>(col) / static_cast<double>(side);
      const double y = static_cast<double>(row) / static_cast<double>(side);
      const bool in_disc = std::hypot(x - 0.62, y - 0.38) < 0.25;
      const bool in_rectangle = x > 0.12 && x < 0.6 && y > 0.45 && y < 0.85;
      pixels[col * side + row] = in_disc ? 0.85 : in_rectangle ? 0.5 : 0.2;
    }
  }
  return pixels;
}

/// The shapes beneath bars that grow ever finer, which show how much detail is left.
inline Eigen::VectorXd chart(Eigen::Index side) {
  Eigen::VectorXd pixels = shapes(side);
  for (Eigen::Index col = side / 16; col < side - side / 16; ++col) {
    const double x = static_cast<double>(col) / static_cast<double>(side);
    const double phase = static_cast<double>(side) * (0.2 * x + 0.45 * x * x);
    pixels.segment(col * side + side * 11 / 16, side / 4)
        .setConstant(std::sin(phase) > 0 ? 0.9 : 0.1);
  }
  return pixels;
}

inline Eigen::VectorXd with_noise(Eigen::VectorXd pixels, double deviation) {
  std::mt19937 random(1);
  std::normal_distribution noise(0.0, deviation);
  for (double& pixel : pixels) pixel += noise(random);
  return pixels;
}

}  // namespace image
