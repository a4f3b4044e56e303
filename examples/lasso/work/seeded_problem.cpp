#include "work/seeded_problem.hpp"

#include <cmath>
#include <numbers>
#include <random>

namespace lasso {
namespace {

/// Box and Muller's method: std::normal_distribution differs between standard libraries.
double gaussian(std::mt19937_64& engine) {
  const auto uniform = [&] { return static_cast<double>((engine() >> 11) + 1) * 0x1p-53; };
  const double radius = std::sqrt(-2 * std::log(uniform()));
  return radius * std::cos(2 * std::numbers::pi * uniform());
}

}  // namespace

io::Dataset seeded_problem(std::uint64_t seed) {
  constexpr Eigen::Index rows = 200, columns = 1000, spikes = 40;
  constexpr double noise = 0.1;
  std::mt19937_64 engine(seed);

  io::Dataset data;
  auto& A = data.features.emplace<Eigen::MatrixXd>(rows, columns);
  for (Eigen::Index k = 0; k < A.size(); ++k) A(k) = gaussian(engine);
  data.response.resize(rows);
  for (double& entry : data.response) entry = noise * gaussian(engine);
  for (Eigen::Index j = 0; j < columns; j += columns / spikes) {
    data.response += gaussian(engine) * A.col(j);
  }
  return data;
}

}  // namespace lasso
