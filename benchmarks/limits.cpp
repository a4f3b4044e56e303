// How long a solve takes to return, when its set-up alone would outlast its time limit.
#include <sys/resource.h>

#include <chrono>
#include <cstdio>
#include <defbal/defbal.hpp>
#include <random>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace {

using defbal::Index;
using Eigen::VectorXd;
using Sparse = Eigen::SparseMatrix<double>;
using Entries = std::vector<Eigen::Triplet<double, Index>>;

constexpr double time_limit = 0.5;

Sparse assembled(Index rows, Index cols, const Entries& entries) {
  Sparse matrix(rows, cols);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

/// Boxed variables, and half as many equations of four random entries. Its factor fills up.
auto random_qp(Index size, bool is_tridiagonal) {
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  std::uniform_int_distribution<Index> column(0, size - 1);
  const Index rows = size + size / 2;
  Entries P;
  Entries M;
  VectorXd q(size);
  for (Index j = 0; j < size; ++j) {
    q[j] = normal(random);
    M.emplace_back(j, j, 1);
    P.emplace_back(j, j, 2);
    if (!is_tridiagonal || j == 0) continue;
    P.emplace_back(j, j - 1, -0.5);
    P.emplace_back(j - 1, j, -0.5);
  }
  for (Index i = size; i < rows; ++i) {
    for (int k = 0; k < 4; ++k) {
      const Index j = column(random);
      M.emplace_back(i, j, normal(random));
    }
  }
  VectorXd upper = VectorXd::Zero(rows);
  upper.head(size).setOnes();
  return defbal::Problem{defbal::Quadratic{assembled(size, size, P), q},
                         defbal::Box{VectorXd(-upper), upper}, assembled(rows, size, M)};
}

/// The max-cut relaxation of a graph with three random edges for each node.
auto max_cut(Index nodes) {
  std::mt19937 random(1);
  std::uniform_int_distribution<Index> node(0, nodes - 1);
  Eigen::MatrixXd costs = Eigen::MatrixXd::Zero(nodes, nodes);
  for (Index edge = 0; edge < 3 * nodes; ++edge) {
    const Index i = edge / 3;
    const Index j = node(random);
    costs(i, j) = costs(j, i) = 1;
  }
  Eigen::MatrixXd upper = Eigen::MatrixXd::Constant(nodes, nodes, INFINITY);
  Eigen::MatrixXd lower = -upper;
  upper.diagonal().setOnes();
  lower.diagonal().setOnes();
  return defbal::Problem{defbal::PlusLinear{defbal::PsdCone{nodes}, costs.reshaped()},
                         defbal::Box{lower.reshaped(), upper.reshaped()}};
}

template <class Solve>
void report(const char* input, const char* way, Solve solve) {
  const auto start = std::chrono::steady_clock::now();
  std::string outcome;
  try {
    outcome = to_string(solve(defbal::Options<>{.time_limit = time_limit}).status);
  } catch (const std::exception& error) {
    outcome = error.what();
  }
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
  std::printf("| %s | `%s` | %.2f | %s |\n", input, way, seconds.count(), outcome.c_str());
  std::fflush(stdout);
}

}  // namespace

int main() try {
  const rlimit cap{.rlim_cur = 4'000'000'000, .rlim_max = 4'000'000'000};
  if (setrlimit(RLIMIT_AS, &cap) != 0) throw std::runtime_error("cannot cap the address space");
  std::printf("With a time limit of %g s and 4 GB of address space:\n\n", time_limit);
  std::printf("| Problem | By | Seconds | Outcome |\n| --- | --- | --- | --- |\n");
  for (const bool is_tridiagonal : {false, true}) {
    const auto problem = random_qp(200000, is_tridiagonal);
    const char* const input = is_tridiagonal ? "QP, tridiagonal P" : "QP, diagonal P";
    report(input, "InteriorPoint", [&](const auto& options) {
      return defbal::Solver{problem, defbal::AdaptiveRelaxation{}, defbal::InteriorPoint{}}.solve(
          options);
    });
    report(input, "solve", [&](const auto& options) { return defbal::solve(problem, options); });
  }
  auto graph = max_cut(3000);
  report("max-cut, 3000 nodes", "solve",
         [&](const auto& options) { return defbal::solve(std::move(graph), options); });
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
