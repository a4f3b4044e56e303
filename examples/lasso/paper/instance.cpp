#include "paper/instance.hpp"

#include <cmath>
#include <fstream>
#include <sstream>
#include <stdexcept>

#include "io/dataset.hpp"
#include "output/format.hpp"
#include "scaling.hpp"

namespace lasso {
namespace {

constexpr double objective_tolerance = 1e-6;

/// The file's columns are name, rows, columns, nu_ratio, nu and objective.
std::optional<double> listed_optimum(const std::filesystem::path& file, std::string_view name) {
  std::ifstream lines(file);
  for (std::string line; std::getline(lines, line);) {
    std::replace(line.begin(), line.end(), ',', ' ');
    std::string listed;
    double rows = 0, columns = 0, ratio = 0, nu = 0, objective = 0;
    std::istringstream cells(line);
    cells >> listed >> rows >> columns >> ratio >> nu >> objective;
    if (cells && listed == name && ratio == paper_nu_ratio) return objective;
  }
  return std::nullopt;
}

}  // namespace

std::filesystem::path Instance::file_of(const std::filesystem::path& folder,
                                        std::string_view name) {
  return folder / "lasso" / (std::string(name) + ".csv");
}

Instance::Instance(const std::filesystem::path& folder, std::string_view name) {
  const std::string file = file_of(folder, name).string();
  io::Dataset data = io::read_dataset(file);
  auto* const table = std::get_if<Eigen::MatrixXd>(&data.features);
  if (table == nullptr) throw std::invalid_argument(file + " is not a table");
  A_ = std::move(*table);
  b_ = std::move(data.response);
  normalize(A_, b_);
  for (Eigen::Index j = 0; j < A_.cols(); ++j) {
    nu_ = std::max(nu_, paper_nu_ratio * std::abs(A_.col(j).dot(b_)));
  }
  const std::optional<double> listed = listed_optimum(folder / "lasso-optima.csv", name);
  optimum_ = listed ? *listed : solve(Method::newton, {.absolute_tolerance = 1e-10}).objective;
}

std::optional<std::string> Instance::fault_of(const Outcome& outcome) const {
  if (outcome.status != defbal::Status::converged) return to_string(outcome.status);
  const Eigen::VectorXd& x = outcome.coefficients;
  Eigen::VectorXd residual = -b_;
  for (Eigen::Index j = 0; j < x.size(); ++j) residual += x[j] * A_.col(j);

  double distance = 0;
  for (Eigen::Index j = 0; j < x.size(); ++j) {
    const double gradient = A_.col(j).dot(residual);
    distance = std::max(distance, x[j] == 0 ? std::abs(gradient) - nu_
                                            : std::abs(gradient + std::copysign(nu_, x[j])));
  }
  // The solver summed in another order.
  constexpr double rounding = 1e-13;
  if (distance > paper_optimality_distance + rounding) {
    return "optimality distance " + scientific(distance);
  }
  const double objective = residual.squaredNorm() / 2 + nu_ * x.lpNorm<1>();
  if (std::abs(objective - optimum_) <= objective_tolerance * optimum_) return std::nullopt;
  return "objective " + significant(objective, 12) + " instead of " + significant(optimum_, 12);
}

}  // namespace lasso
