#pragma once

namespace defbal::test {

/// What this rank has given to MPI_Allreduce and MPI_Bcast, the library's only collectives.
struct Traffic {
  long collectives = 0;
  long bytes = 0;

  Traffic operator-(const Traffic& before) const {
    return {collectives - before.collectives, bytes - before.bytes};
  }
};

Traffic traffic();

}  // namespace defbal::test
