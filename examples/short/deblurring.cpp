// Total-variation deblurring: min |Ax - blurred|^2 / 2 + weight * (the sum of |gradient| over
// pixels), where A is a Gaussian blur.
//
//   deblurring IN.pgm OUT.pgm [BLUR [WEIGHT]]
//   deblurring [SIDE]    makes blurred.pgm from a test chart, and restores it as sharp.pgm
//
// BLUR is the standard deviation in pixels, 2 by default. More noise needs more WEIGHT: the default
// of 0.001 suits noise of a hundredth of white.
#include <cstdlib>
#include <defbal/functions/group_l2_norm.hpp>
#include <defbal/functions/least_squares.hpp>
#include <defbal/linear/convolution_2d.hpp>
#include <defbal/linear/differences_2d.hpp>
#include <defbal/solve.hpp>
#include <iostream>
#include <string>

#include "pgm.hpp"
#include "test_image.hpp"

constexpr double usual_blur = 2;
constexpr double usual_weight = 1e-3;

Eigen::MatrixXd gaussian(double deviation) {
  const double radius = std::ceil(3 * deviation);
  const auto offsets = Eigen::ArrayXd::LinSpaced(2 * std::lround(radius) + 1, -radius, radius);
  const Eigen::VectorXd line = (-(offsets / deviation).square() / 2).exp();
  return line * line.transpose() / (line.sum() * line.sum());
}

void deblur(const std::string& in, const std::string& out, double blur, double weight) {
  const Eigen::MatrixXd blurred = image::read_pgm(in);
  const Eigen::Index rows = blurred.rows();
  const Eigen::Index cols = blurred.cols();
  const defbal::Problem problem{
      defbal::LeastSquares{defbal::Convolution2D{gaussian(blur), rows, cols}, blurred.reshaped()},
      defbal::GroupL2Norm{weight, 2}, defbal::Differences2D{rows, cols}};
  // A file has 256 levels of grey, so more digits would hardly change it.
  const auto result = defbal::solve(problem, {.tolerance = 1e-3});
  std::cout << to_string(result.status) << " in " << result.seconds << " s\n";
  if (result.status != defbal::Status::converged) throw std::runtime_error("nothing is written");
  image::write_pgm(out, result.x.reshaped(rows, cols));
}

bool restores_chart(Eigen::Index side) {
  const Eigen::VectorXd chart = image::chart(side);
  Eigen::VectorXd blurred(chart.size());
  defbal::Convolution2D{gaussian(usual_blur), side, side}.apply(chart, blurred);
  image::write_pgm("blurred.pgm", image::with_noise(blurred, 0.01).reshaped(side, side));
  deblur("blurred.pgm", "sharp.pgm", usual_blur, usual_weight);

  const auto error = [&](const std::string& path) {
    const double each = (image::read_pgm(path).reshaped() - chart).cwiseAbs().mean();
    std::cout << "the error per pixel is " << each << " in " << path << '\n';
    return each;
  };
  const double before = error("blurred.pgm");
  return error("sharp.pgm") < 0.7 * before;
}

double number(const std::string& name, const char* text, int least, int most) {
  char* end = nullptr;
  const double value = std::strtod(text, &end);
  if (*end == '\0' && value > least && value <= most) return value;
  throw std::invalid_argument(
      name + " must be above " + std::to_string(least) + " and at most " + std::to_string(most) +
      ", but is " + text +
      "\nusage: deblurring IN.pgm OUT.pgm [BLUR [WEIGHT]], or deblurring [SIDE]");
}

int main(int argc, char** argv) try {
  if (argc <= 2)
    return restores_chart(argc == 2 ? std::lround(number("SIDE", argv[1], 15, 10000)) : 32) ? 0 : 1;
  if (argc > 5) throw std::invalid_argument("too many arguments");
  deblur(argv[1], argv[2], argc > 3 ? number("BLUR", argv[3], 0, 100) : usual_blur,
         argc > 4 ? number("WEIGHT", argv[4], 0, 100) : usual_weight);
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
