// Compiles and links only if the target brings both MPI and the library.
#include <mpi.h>

#include <defbal/core/status.hpp>

int main() {
  int initialized = 0;
  return MPI_Initialized(&initialized);
}
