// A LASSO whose rows are split over the ranks. Each rank reads only its own file.

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <defbal/functions/l1_norm.hpp>
#include <defbal/functions/least_squares.hpp>
#include <defbal/mpi/mpi.hpp>
#include <exception>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "shard.hpp"

namespace {

constexpr const char* usage =
    "usage: mpirun -n RANKS lasso_mpi [--normalize] [--nu-ratio R] FILE...\n"
    "Rank i reads the i-th file: a table with the response in its first column.";

struct Request {
  bool normalize = false;
  double nu_ratio = 0.1;
  std::vector<std::string> files;
};

Request parse(const std::vector<std::string>& words) {
  Request request;
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (words[i] == "--normalize") {
      request.normalize = true;
    } else if (words[i] == "--nu-ratio" && i + 1 < words.size()) {
      char* end = nullptr;
      request.nu_ratio = std::strtod(words[++i].c_str(), &end);
      if (*end != '\0' || !std::isfinite(request.nu_ratio) || request.nu_ratio <= 0) {
        throw std::invalid_argument("--nu-ratio needs a positive number, not " + words[i]);
      }
    } else if (words[i].starts_with('-')) {
      throw std::invalid_argument(usage);
    } else {
      request.files.push_back(words[i]);
    }
  }
  if (request.files.empty()) throw std::invalid_argument(usage);
  return request;
}

void print(const defbal::Result<>& result, double nu, const std::vector<std::string>& names) {
  std::printf("status %s\niterations %ld\nnu %.12g\nobjective %.12g\n", to_string(result.status),
              result.inner_iterations, nu, *result.objective);
  for (Eigen::Index j = 0; j < result.z.size(); ++j) {
    if (result.z[j] == 0) continue;
    const std::string name = names.empty() ? "x" + std::to_string(j + 1) : names[j];
    std::printf("  %s %.6g\n", name.c_str(), result.z[j]);
  }
}

int run(MPI_Comm world, int rank, const Request& request) {
  lasso::Shard shard = lasso::read_shard(world, request.files);
  if (request.normalize) lasso::normalize(world, shard);
  const double nu = request.nu_ratio * lasso::largest_nu(world, shard);

  auto problem = defbal::mpi::collectively(world, [&] {
    return defbal::Problem{defbal::LeastSquares{shard.A, shard.b}, defbal::L1Norm{nu}};
  });
  const auto result = defbal::mpi::solve(world, std::move(problem));

  if (rank == shard.leader) print(result, nu, shard.names);
  return result.status == defbal::Status::converged ? 0 : 1;
}

}  // namespace

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  int status = 2;
  try {
    status = run(MPI_COMM_WORLD, rank, parse({argv + 1, argv + argc}));
  } catch (const std::exception& error) {
    // Every rank has thrown, and the first knows the cause wherever it lay.
    if (rank == 0) std::fprintf(stderr, "lasso_mpi: %s\n", error.what());
  }
  // mpirun may end this process as soon as another has exited with a failure.
  std::fflush(stdout);
  MPI_Finalize();
  return status;
}
