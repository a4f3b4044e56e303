// The figures of docs/mpi.md. `benchmark_mpi memory|traffic|speed` prints those for the number of
// ranks that it runs on; the target run_benchmark_mpi runs them all.

#include <sys/resource.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <defbal/admm/admm.hpp>
#include <defbal/functions/l1_norm.hpp>
#include <defbal/functions/least_squares.hpp>
#include <defbal/inner/fista_cd.hpp>
#include <defbal/mpi/mpi.hpp>
#include <defbal/outer/adaptive_relaxation.hpp>
#include <exception>
#include <random>
#include <stdexcept>
#include <string>
#include <thread>

#include "mpi/traffic.hpp"

namespace {

using defbal::Index;

struct Shape {
  Index rows;
  Index cols;
};

constexpr Shape tall{48000, 500};
constexpr Shape wide{1000, 4000};
constexpr Shape small{200, 1000};

/// This rank's rows of a LASSO. Each row has its own seed, so the ranks' number does not matter.
class Shard {
 public:
  Shard(MPI_Comm communicator, Shape shape) : communicator_(communicator) {
    const defbal::detail::Communicator ranks(communicator);
    const Index first = shape.rows * ranks.rank() / ranks.size();
    A_.resize(shape.rows * (ranks.rank() + 1) / ranks.size() - first, shape.cols);
    b_.resize(A_.rows());
    std::uniform_real_distribution<double> uniform(-1, 1);
    for (Index i = 0; i < A_.rows(); ++i) {
      std::mt19937_64 engine(first + i);
      for (Index j = 0; j < shape.cols; ++j) A_(i, j) = uniform(engine);
      b_[i] = A_.row(i).head(20).sum() + uniform(engine);
    }
    // A tenth of the expected correlation of b with a column that it depends on.
    nu_ = 0.1 * static_cast<double>(shape.rows) / 3;
  }

  double megabytes() const { return 8e-6 * static_cast<double>(A_.size() + b_.size()); }

  template <std::copy_constructible... Policies>
  defbal::Result<> solve(Policies... policies) const {
    const defbal::Problem problem{defbal::LeastSquares{A_, b_}, defbal::L1Norm{nu_}};
    defbal::Result<> result = defbal::mpi::Solver{communicator_, problem, policies...}.solve();
    if (result.status != defbal::Status::converged) throw std::runtime_error("no convergence");
    return result;
  }

 private:
  MPI_Comm communicator_;
  Eigen::MatrixXd A_;
  Eigen::VectorXd b_;
  double nu_ = 0;
};

double peak_megabytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return 1024e-6 * static_cast<double>(usage.ru_maxrss);
}

void print_memory(int rank, int ranks) {
  const double before = peak_megabytes();
  const Shard shard(MPI_COMM_WORLD, tall);
  shard.solve(defbal::Anderson{});
  double largest[] = {shard.megabytes(), peak_megabytes() - before};
  MPI_Allreduce(MPI_IN_PLACE, largest, 2, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
  if (rank != 0) return;
  std::printf("memory, %td x %td, %d ranks: data %.1f MB per rank, peak growth %.1f MB\n",
              tall.rows, tall.cols, ranks, largest[0], largest[1]);
}

void print_traffic(int rank, int ranks) {
  const Shard shard(MPI_COMM_WORLD, small);
  const auto count = [&](auto... policies) {
    const defbal::test::Traffic before = defbal::test::traffic();
    const defbal::Result<> result = shard.solve(policies...);
    const defbal::test::Traffic used = defbal::test::traffic() - before;
    const auto steps = static_cast<double>(result.inner_iterations);
    if (rank != 0) return;
    std::printf(
        "traffic, %td x %td, %d ranks, %s: %.0f iterations of %.2f collectives, %.0f bytes\n",
        small.rows, small.cols, ranks, result.method.c_str(), steps,
        static_cast<double>(used.collectives) / steps, static_cast<double>(used.bytes) / steps);
  };
  count(defbal::Admm{});
  count(defbal::Anderson{});
  count(defbal::AdaptiveRelaxation{}, defbal::FistaCd{});
}

struct Timing {
  double seconds = 1e300;
  long iterations = 0;
};

/// The best of three, from data in memory to the answer.
Timing time_solve(MPI_Comm communicator, Shape shape) {
  const Shard shard(communicator, shape);
  Timing best;
  for (int trial = 0; trial < 3; ++trial) {
    MPI_Barrier(communicator);
    const double start = MPI_Wtime();
    best.iterations = shard.solve(defbal::Anderson{}).inner_iterations;
    best.seconds = std::min(best.seconds, MPI_Wtime() - start);
  }
  return best;
}

/// A barrier that leaves the processor to the rank that is being timed.
void sleep_until_all_arrive() {
  MPI_Request barrier = MPI_REQUEST_NULL;
  MPI_Ibarrier(MPI_COMM_WORLD, &barrier);
  for (int arrived = 0; arrived == 0; MPI_Test(&barrier, &arrived, MPI_STATUS_IGNORE)) {
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
}

void print_speed(int rank, int ranks) {
  for (const Shape shape : {tall, wide}) {
    const Timing alone = rank == 0 ? time_solve(MPI_COMM_SELF, shape) : Timing{};
    sleep_until_all_arrive();
    const Timing shared = time_solve(MPI_COMM_WORLD, shape);
    if (rank != 0) continue;
    std::printf(
        "speed, %td x %td: 1 rank %.3f s (%ld iterations), %d ranks %.3f s (%ld): %.2f times\n",
        shape.rows, shape.cols, alone.seconds, alone.iterations, ranks, shared.seconds,
        shared.iterations, alone.seconds / shared.seconds);
  }
}

void print(const std::string& figure) {
  const defbal::detail::Communicator world(MPI_COMM_WORLD);
  if (figure == "memory") return print_memory(world.rank(), world.size());
  if (figure == "traffic") return print_traffic(world.rank(), world.size());
  if (figure == "speed") return print_speed(world.rank(), world.size());
  throw std::invalid_argument("give one of: memory, traffic, speed");
}

}  // namespace

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  try {
    print(argc == 2 ? argv[1] : "");
  } catch (const std::exception& error) {
    std::fprintf(stderr, "benchmark_mpi: %s\n", error.what());
    MPI_Abort(MPI_COMM_WORLD, 1);
  }
  MPI_Finalize();
}
