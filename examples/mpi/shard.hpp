#pragma once

#include <mpi.h>

#include <Eigen/Core>
#include <string>
#include <vector>

namespace lasso {

/// One rank's rows, which may be none.
struct Shard {
  Eigen::MatrixXd A;
  Eigen::VectorXd b;
  std::vector<std::string> names;  ///< Of the columns; empty without a header.
  int leader = 0;                  ///< The first rank that has rows.
};

/// Collective. Rank i reads files[i], and has no rows if that is empty or not given. Throws on
/// every rank if any file is bad, or has other columns than the leader's.
Shard read_shard(MPI_Comm communicator, const std::vector<std::string>& files);

/// Collective. Scales b and each column of A to unit length over the rows of all ranks.
void normalize(MPI_Comm communicator, Shard& shard);

/// Collective. The least nu at which all coefficients are zero.
double largest_nu(MPI_Comm communicator, const Shard& shard);

}  // namespace lasso
