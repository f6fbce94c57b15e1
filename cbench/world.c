#include "world.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <tarn_mpi.h>

int world_rank(void) {
    int rank;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return rank;
}

int world_ranks(void) {
    int ranks;
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    return ranks;
}

double world_max(double own) {
    MPI_Allreduce(MPI_IN_PLACE, &own, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    return own;
}

/* One write, so that the lines of different ranks do not mix. */
static void complain(const char *format, va_list arguments) {
    char message[1024];
    vsnprintf(message, sizeof message, format, arguments);
    fprintf(stderr, "cbench: %s\n", message);
}

void fail_together(int status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    if (world_rank() == 0) complain(format, arguments);
    va_end(arguments);
    MPI_Finalize();
    exit(status);
    abort(); /* SMPI's exit is not declared noreturn */
}

void fail_alone(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    complain(format, arguments);
    va_end(arguments);
    MPI_Abort(MPI_COMM_WORLD, 1);
    abort();
}

void *allocate(size_t count, size_t size) {
    void *block = calloc(count ? count : 1, size ? size : 1);
    if (!block) fail_alone("cannot allocate %zu times %zu bytes", count, size);
    return block;
}

void *allocate_touched(size_t count, size_t size) { return memset(allocate(count, size), 1, count * size); }
