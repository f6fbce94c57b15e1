/* Prints as CSV the simulated seconds that a collective takes, for each size in which Tarn uses it. The argument is
 * all-reduce or all-gather. Every message is simulated. model.c replays these times. */
#include <stdio.h>
#include <stdlib.h>
#include <tarn_mpi.h>

#include "sizes.h"

static void no_merge(void *from, void *into, int *count, MPI_Datatype *type) {
    (void)from, (void)into, (void)count, (void)type;
}

/* Ranks leave at different times. After a first call they also enter as they would in a series of calls. */
static double time_second_call(int gathers, int size, MPI_Op merge, int ranks) {
    char send[TARN_MAX_MESSAGE_SIZE] = {0}, *receive = calloc(gathers ? (size_t)ranks : 1, (size_t)size);
    double start = 0;
    MPI_Datatype message;
    MPI_Type_contiguous(size, MPI_BYTE, &message);
    MPI_Type_commit(&message);
    for (int call = 0; call < 2; call++) {
        start = MPI_Wtime();
        if (gathers) {
            MPI_Allgather(send, size, MPI_BYTE, receive, size, MPI_BYTE, MPI_COMM_WORLD);
        } else {
            MPI_Allreduce(send, receive, 1, message, merge, MPI_COMM_WORLD);
        }
    }
    MPI_Type_free(&message);
    free(receive);
    return MPI_Wtime() - start;
}

int main(int argc, char **argv) {
    int rank, ranks;
    MPI_Op merge;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    MPI_Op_create(no_merge, 1, &merge);
    const int gathers = argc > 1 && strcmp(argv[1], "all-gather") == 0;
    const int count = gathers ? ALL_GATHER_SIZES : ALL_REDUCE_SIZES;
    int (*const size_of)(int) = gathers ? all_gather_size : all_reduce_size;

    for (int i = 0; i < count && rank == 0; i++) printf("bytes_%d%c", size_of(i), i + 1 < count ? ',' : '\n');
    for (int i = 0; i < count; i++) {
        const double seconds = time_second_call(gathers, size_of(i), merge, ranks);
        if (rank == 0) printf("%.4g%c", seconds, i + 1 < count ? ',' : '\n');
    }
    MPI_Op_free(&merge);
    MPI_Finalize();
    return 0;
}
