/* What the programs around the recipes of docs/recipes.md share. Each includes its recipe as recipe.inc. */
#ifndef VERDICT_H
#define VERDICT_H

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tarn_mpi.h>

#define CHECK(condition) ((condition) ? (void)0 : fail(__LINE__, #condition))

static inline void fail(int line, const char *condition) {
    (void)fprintf(stderr, "line %d: %s\n", line, condition);
    exit(1);
}

static inline int start_mpi(void) {
    int threading = 0;
    int rank = 0;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &threading);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return rank;
}

/* Seeds are fixed, and a right estimate is this far off about once in 10^9. It must also be sharp enough to show a
 * weight or a payload that is wrong. */
static inline void check_estimate(tarn_estimate estimate, double total_on_this_rank) {
    double total = 0;
    MPI_Allreduce(&total_on_this_rank, &total, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    CHECK(fabs(estimate.total - total) < 6.1 * estimate.standard_error && estimate.standard_error < 0.05 * total);
    printf("%g +- %g agrees with %g\n", estimate.total, estimate.standard_error, total);
}

#endif
