/* ring BYTES: fails unless MPI sees three hosts with two ranks each. Each rank sends that many bytes to the next. */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    int rank, ranks, ranks_here;
    MPI_Comm host;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &host);
    MPI_Comm_size(host, &ranks_here);
    MPI_Comm_free(&host);
    if (argc != 2 || ranks != 6 || ranks_here != 2) {
        (void)fprintf(stderr, "%d of %d ranks are on the host of rank %d\n", ranks_here, ranks, rank);
        return MPI_Abort(MPI_COMM_WORLD, 1);
    }

    const int size = (int)strtol(argv[1], NULL, 10);
    const int next = (rank + 1) % ranks;
    const int previous = (rank + ranks - 1) % ranks;
    char *bytes = calloc((size_t)size, 1);
    if (!bytes) return MPI_Abort(MPI_COMM_WORLD, 1);
    MPI_Sendrecv_replace(bytes, size, MPI_CHAR, next, 0, previous, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    free(bytes);
    return MPI_Finalize();
}
