/* MPI for tests that any Fortran compiler can build: an MPI's own modules suit only the compiler that made them. */
#include <mpi.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

void world_start(int *handle, int *rank) {
    int provided = 0;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, rank);
    *handle = (int)MPI_Comm_c2f(MPI_COMM_WORLD);
}

void world_end(void) { MPI_Finalize(); }

/* Whether this rank has the same bytes as rank 0. */
bool world_agrees(const char *bytes, int size) {
    int size_there = size;
    MPI_Bcast(&size_there, 1, MPI_INT, 0, MPI_COMM_WORLD);
    char *there = calloc((size_t)size_there + 1, 1);
    if (!there) abort();
    if (size == size_there) memcpy(there, bytes, (size_t)size);
    MPI_Bcast(there, size_there, MPI_BYTE, 0, MPI_COMM_WORLD);
    bool same = size == size_there && memcmp(there, bytes, (size_t)size) == 0;
    free(there);
    return same;
}

int64_t peak_kibibytes(void) {
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss;
}
