#include "load.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <tarn_mpi.h>

#include "record.h"
#include "run.h"
#include "sample.h"
#include "series.h"
#include "world.h"

typedef enum { LOAD, INTO_EMPTY, INTO_FULL, CALLS } call;
static const char *const columns[CALLS] = {"load_ns", "into_empty_ns", "into_full_ns"};

/* From 10^5 to about 2 * 10^6. They lie closest where a run is cheapest. */
enum { SIZES = 21 };
static uint64_t size_at(int index) { return index < SIZES - 1 ? 100000 + 5000 * (uint64_t)(index * index) : 2000000; }

/* Into a new sampler, as after a restart, so the time includes that of getting memory. */
static double time_call(const options *o, call which, const tarn_sampler *from, const void *part) {
    options own = *o;
    if (which == INTO_FULL && o->keys == TARN_KEYS_JUMP) own.seed++;
    tarn_sampler *into = which == INTO_FULL ? full_sampler(&own, UINT64_MAX / 2) : run_sampler(&own);
    const size_t size = tarn_checkpoint_size(from);
    MPI_Barrier(MPI_COMM_WORLD);
    const double start = MPI_Wtime();
    run_check(into, which == LOAD ? tarn_checkpoint_load(into, &part, &size, 1) : tarn_absorb(into, from));
    const double seconds = MPI_Wtime() - start;
    run_check_size(o, into, o->k);
    tarn_free(into);
    return world_max(seconds);
}

static void time_calls(const options *o, double item_ns[CALLS]) {
    tarn_sampler *from = full_sampler(o, 0);
    void *part = allocate(1, tarn_checkpoint_size(from));
    if (tarn_checkpoint_save(from, part, tarn_checkpoint_size(from))) fail_alone("%s", tarn_last_error(from));
    series times[CALLS] = {{0}};
    for (uint64_t repetition = 0; repetition < o->batches; repetition++) {
        for (int i = 0; i < CALLS; i++) series_add(&times[i], time_call(o, (call)i, from, part));
    }
    for (int i = 0; i < CALLS; i++) item_ns[i] = 1e9 * series_median(&times[i]) / (double)o->k;
    free(part);
    tarn_free(from);
}

void time_loads(const options *o) {
    const int sizes = o->all_k ? SIZES : 1;
    double item_ns[SIZES][CALLS], best_load = INFINITY;
    options point = *o;
    for (int s = 0; s < sizes; s++) {
        if (o->all_k) point.k = size_at(s);
        time_calls(&point, item_ns[s]);
        best_load = fmin(best_load, item_ns[s][LOAD]);
    }
    for (int s = 0; s < sizes && world_rank() == 0; s++) {
        record all = {.count = 0};
        double worst = 0;
        record_add(&all, "k", NULL, true, "%" PRIu64, o->all_k ? size_at(s) : o->k);
        for (int i = 0; i < CALLS; i++) {
            record_add(&all, columns[i], NULL, true, "%.4g", item_ns[s][i]);
            worst = fmax(worst, item_ns[s][i]);
        }
        record_add_ratio(&all, "ratio", NULL, worst, best_load);
        record_print_line(&all, o->csv, s == 0);
    }
}
