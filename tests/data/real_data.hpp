#pragma once

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include "io/dataset.hpp"
#include "methods.hpp"
#include "presets.hpp"
#include "support/catch.hpp"
#include "support/known_lasso.hpp"

namespace defbal::test {

/// Without the folder, the program ends with the status that ctest reports as skipped.
inline std::filesystem::path data_folder() {
  for (const char* folder :
       std::initializer_list<const char*>{std::getenv("DEFBAL_DATA_DIR"), DEFBAL_DATA_DIR}) {
    if (folder != nullptr && *folder != '\0') return folder;
  }
  std::puts("Skipped: set DEFBAL_DATA_DIR to the folder of the real problems (docs/data.md).");
  std::exit(77);
}

inline Lasso with_paper_weight(Lasso problem) {
  const Eigen::VectorXd slope = problem.gradient(Eigen::VectorXd::Zero(problem.A.cols()));
  problem.nu = lasso::paper_nu_ratio * slope.cwiseAbs().maxCoeff();
  return problem;
}

/// The objective that lasso-optima.csv gives for the paper's weight.
inline double known_optimum(std::string_view instance) {
  std::ifstream list(data_folder() / "lasso-optima.csv");
  for (std::string line; std::getline(list, line);) {
    std::replace(line.begin(), line.end(), ',', ' ');
    std::istringstream fields(line);
    std::string name;
    double skipped = 0;
    double ratio = 0;
    double objective = 0;
    fields >> name >> skipped >> skipped >> ratio >> skipped >> objective;
    if (name == instance && ratio == lasso::paper_nu_ratio) return objective;
  }
  throw std::runtime_error("lasso-optima.csv has no line for " + std::string(instance));
}

struct Instance : lasso::PaperInstance {
  Lasso raw;
  Lasso scaled;  ///< b and the columns of A have unit length.
  double optimum = 0;
};

inline Instance read_instance(const lasso::PaperInstance& published) {
  const auto path = data_folder() / "lasso" / (std::string(published.name) + ".csv");
  lasso::io::Dataset file = lasso::io::read_dataset(path.string());
  Lasso raw{std::get<Eigen::MatrixXd>(std::move(file.features)), file.response};
  Lasso scaled{raw.A, raw.b.normalized()};
  for (auto column : scaled.A.colwise()) column.normalize();
  return {published, with_paper_weight(std::move(raw)), with_paper_weight(std::move(scaled)),
          known_optimum(published.name)};
}

inline const std::vector<Instance>& instances() {
  static const std::vector<Instance> all = [] {
    std::vector<Instance> read(lasso::paper_instances.size());
    std::transform(lasso::paper_instances.begin(), lasso::paper_instances.end(), read.begin(),
                   read_instance);
    return read;
  }();
  return all;
}

/// Solves the scaled instance, and checks the answer independently.
inline lasso::Outcome solved(const Instance& instance, lasso::Method method,
                             const lasso::MethodSettings& settings) {
  const Lasso& problem = instance.scaled;
  lasso::Outcome outcome = lasso::run_method(method, problem.A, problem.b, problem.nu, settings);
  const Eigen::VectorXd& x = outcome.coefficients;
  const double objective =
      (problem.A * x - problem.b).squaredNorm() / 2 + problem.nu * x.cwiseAbs().sum();
  CAPTURE(instance.name, lasso::name_of(method), outcome.inner_iterations);
  CHECK(outcome.status == Status::converged);
  CHECK(problem.violation(x) <= 1.000001 * lasso::paper_optimality_distance);
  CHECK(objective == Approx(instance.optimum).epsilon(1e-6));
  return outcome;
}

inline double geometric_mean(const std::vector<long>& counts) {
  double sum = 0;
  for (const long count : counts) sum += std::log(static_cast<double>(count));
  return std::exp(sum / static_cast<double>(counts.size()));
}

}  // namespace defbal::test
