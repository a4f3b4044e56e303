#pragma once

// Consensus problems over MPI ranks; docs/mpi.md is the manual. Link the target defbal::mpi.

#include "defbal/mpi/collectively.hpp"
#include "defbal/mpi/solve.hpp"
#include "defbal/mpi/solver.hpp"
