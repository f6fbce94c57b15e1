/* Compiled to see that an MPI works, and preprocessed to tell it from another. */
#include <mpi.h>

int main(void) { return MPI_Abort(MPI_COMM_WORLD, MPI_VERSION); }
