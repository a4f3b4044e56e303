#pragma once

#include <mpi.h>

#include <Eigen/Core>
#include <cstdlib>

#include "defbal/core/result.hpp"

namespace defbal::test {

/// MPI_COMM_WORLD, with MPI running from the first use until the program ends.
inline MPI_Comm world() {
  static const bool running =
      MPI_Init(nullptr, nullptr) == MPI_SUCCESS && std::atexit([] { MPI_Finalize(); }) == 0;
  return running ? MPI_COMM_WORLD : MPI_COMM_NULL;
}

inline int rank(MPI_Comm communicator = world()) {
  int number = 0;
  MPI_Comm_rank(communicator, &number);
  return number;
}

inline int ranks(MPI_Comm communicator = world()) {
  int count = 0;
  MPI_Comm_size(communicator, &count);
  return count;
}

/// The rank on which things go wrong.
inline int odd_rank() { return ranks() - 1; }
inline bool is_odd_rank() { return rank() == odd_rank(); }

inline bool is_same_everywhere(const Eigen::VectorXd& own) {
  Eigen::VectorXd first = own;
  MPI_Bcast(first.data(), static_cast<int>(first.size()), MPI_DOUBLE, 0, world());
  return first == own;
}

/// Whether this rank's result has the very bits of the first rank's, in all that they share.
inline bool is_same_everywhere(const Result<>& result) {
  Eigen::VectorXd shared(result.z.size() + 7);
  shared << result.z, static_cast<double>(result.status),
      static_cast<double>(result.outer_iterations), static_cast<double>(result.inner_iterations),
      result.penalty, result.objective.value_or(0), result.primal_residual, result.dual_residual;
  return is_same_everywhere(shared);
}

}  // namespace defbal::test
