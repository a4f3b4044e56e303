// Counts through MPI's profiling interface: these definitions take the place of the library's.
#include "traffic.hpp"

#include <mpi.h>

namespace {

defbal::test::Traffic total;

void note(int count, MPI_Datatype type) {
  int size = 0;
  PMPI_Type_size(type, &size);
  ++total.collectives;
  total.bytes += static_cast<long>(count) * size;
}

}  // namespace

defbal::test::Traffic defbal::test::traffic() { return total; }

int MPI_Allreduce(const void* sendbuf, void* recvbuf, int count, MPI_Datatype datatype, MPI_Op op,
                  MPI_Comm comm) {
  note(count, datatype);
  return PMPI_Allreduce(sendbuf, recvbuf, count, datatype, op, comm);
}

int MPI_Bcast(void* buffer, int count, MPI_Datatype datatype, int root, MPI_Comm comm) {
  note(count, datatype);
  return PMPI_Bcast(buffer, count, datatype, root, comm);
}
