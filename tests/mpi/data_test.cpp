#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

#include "shards.hpp"
#include "support/catch.hpp"

namespace defbal::test {
namespace {

std::filesystem::path real_problems() {
  const char* const folder = std::getenv("DEFBAL_DATA_DIR");
  return folder != nullptr && *folder != '\0' ? folder : DEFBAL_DATA_DIR;
}

std::vector<double> numbers_in(const std::string& line) {
  std::vector<double> numbers;
  for (const char* cell = line.c_str(); cell < line.c_str() + line.size();) {
    char* end = nullptr;
    numbers.push_back(std::strtod(cell, &end));
    cell = end + 1;
  }
  return numbers;
}

struct ListedLasso : Lasso {
  double optimum = 0;
};

/// The first problem of that name in lasso-optima.csv, with b and the columns of unit length.
ListedLasso listed_lasso(const std::string& name) {
  std::ifstream list(real_problems() / "lasso-optima.csv");
  std::string line;
  while (std::getline(list, line) && !line.starts_with(name + ',')) continue;
  // Rows, columns, nu ratio, nu and objective.
  const std::vector<double> listed = numbers_in(line.substr(name.size() + 1));
  const auto rows = static_cast<Index>(listed.at(0));
  const auto cols = static_cast<Index>(listed.at(1));

  ListedLasso lasso{{Eigen::MatrixXd(rows, cols), Eigen::VectorXd(rows), listed.at(3)},
                    listed.at(4)};
  std::ifstream table(real_problems() / "lasso" / (name + ".csv"));
  for (Index i = 0; i < rows; ++i) {
    std::getline(table, line);
    const std::vector<double> row = numbers_in(line);
    lasso.b[i] = row.at(0);
    for (Index j = 0; j < cols; ++j) lasso.A(i, j) = row.at(j + 1);
  }
  lasso.b.normalize();
  for (Index j = 0; j < cols; ++j) lasso.A.col(j).normalize();
  return lasso;
}

}  // namespace

TEST_CASE("the ranks find the serial optimum of real problems", "[.data]") {
  world();
  if (real_problems().empty()) {
    WARN("Skipped: set DEFBAL_DATA_DIR to the folder of the real problems (docs/data.md).");
    return;
  }
  const std::string name = GENERATE("fd002", "colon");
  const ListedLasso lasso = listed_lasso(name);
  const Result<> result = mpi::solve(world(), share_of(lasso, Split::uneven), {.tolerance = 1e-7});
  CAPTURE(name, result.inner_iterations);
  CHECK(result.status == Status::converged);
  CHECK(lasso.violation(result.z) <= 1e-6);
  CHECK(objective_of(lasso, result.z) == Approx(lasso.optimum).epsilon(1e-8));
  CHECK(is_same_everywhere(result));
}

}  // namespace defbal::test
