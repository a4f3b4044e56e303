// scale_cost: the time and memory of solve on large sparse problems.
#include <cstdio>
#include <defbal/functions/box.hpp>
#include <defbal/functions/l1_norm.hpp>
#include <defbal/functions/least_squares.hpp>
#include <defbal/functions/quadratic.hpp>
#include <defbal/solve.hpp>
#include <random>
#include <vector>

#include "support/cost.hpp"

namespace {

using Sparse = Eigen::SparseMatrix<double>;
using Entries = std::vector<Eigen::Triplet<double>>;

Sparse matrix_of(int rows, int cols, const Entries& entries) {
  Sparse matrix(rows, cols);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

Eigen::VectorXd noise(int size, std::mt19937_64& engine) {
  Eigen::VectorXd values(size);
  for (double& value : values) value = std::normal_distribution<double>()(engine);
  return values;
}

template <std::invocable Solve>
void report(const char* name, int size, Solve solve) {
  const bench::Cost cost = bench::cost_of(solve);
  std::printf("| %s | %d | %ld | %.2f | %.0f |\n", name, size, cost.iterations, cost.seconds,
              cost.megabytes);
  std::fflush(stdout);
}

/// A noisy signal that changes its slope every 500 points.
void trend_filter(int size, std::mt19937_64& engine) {
  Eigen::VectorXd signal = noise(size, engine);
  const Eigen::VectorXd levels = 10 * noise(size / 500 + 1, engine);
  Entries entries;
  for (int i = 0; i < size; ++i) {
    signal[i] += std::lerp(levels[i / 500], levels[i / 500 + 1], i % 500 / 500.0);
    if (i + 2 < size) entries.insert(entries.end(), {{i, i, 1}, {i, i + 1, -2}, {i, i + 2, 1}});
  }
  const Sparse differences = matrix_of(size - 2, size, entries);
  report("trend filter", size, [&] {
    return defbal::solve(defbal::Problem{defbal::LeastSquares{defbal::Identity{}, signal},
                                         defbal::L1Norm{2000.0}, differences});
  });
}

/// The Laplacian of a graph plus I, over a box; the graph is a path or has random edges.
void graph_program(const char* name, int size, bool random_edges, std::mt19937_64& engine) {
  Entries laplacian;
  Entries rows;
  for (int i = 0; i < size; ++i) {
    laplacian.emplace_back(i, i, 1);
    for (int k = 0; k < (random_edges ? 3 : 1); ++k) {
      const int j = static_cast<int>((random_edges ? engine() : i + 1) % size);
      laplacian.insert(laplacian.end(), {{i, i, 1}, {j, j, 1}, {i, j, -1}, {j, i, -1}});
    }
    rows.emplace_back(i, i, 1);
    if (!random_edges) rows.emplace_back(size, i, 1);
  }
  const Sparse P = matrix_of(size, size, laplacian);
  const Sparse M = matrix_of(random_edges ? size : size + 1, size, rows);
  const Eigen::VectorXd q = noise(size, engine);
  report(name, size, [&] {
    return defbal::solve(defbal::Problem{defbal::Quadratic{P, q}, defbal::Box{-0.1, 0.2}, M});
  });
}

}  // namespace

int main() try {
  std::mt19937_64 engine(1);
  std::puts("| problem | variables | steps | s | peak MB |\n|---|--:|--:|--:|--:|");
  for (const int size : {5000, 50000, 500000}) trend_filter(size, engine);
  graph_program("banded QP with one dense row", 100000, false, engine);
  for (const int size : {100000, 200000}) graph_program("QP on a random graph", size, true, engine);
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
