/* Moving the copies by hand, with MPI_Alltoallv: the baseline of tarn_move. */
#ifndef CBENCH_EXCHANGE_H
#define CBENCH_EXCHANGE_H

#include <tarn_mpi.h>

#include "options.h"

/* All that can be done before the clock starts. Counts and places are in records, with an entry for each rank. */
typedef struct {
    const options *o;
    const uint32_t *copies;
    int *send_counts, *send_places, *receive_counts, *receive_places;
    /* Of this rank's copies in order, the first `leave_before` leave, then `stay` go to `stay_place`, and the rest
     * leave. */
    uint64_t leave_before, stay, stay_place, leave_after;
    char *outbox;
    MPI_Datatype record;
} exchange;

/* Collective: finds the routes that give each rank its `local_size` under the options' placement. */
exchange exchange_open(const options *o, const uint32_t *copies, uint64_t local_size);
/* Collective. */
void exchange_run(const exchange *e, const char *records, char *out);
void exchange_close(exchange *e);

#endif
