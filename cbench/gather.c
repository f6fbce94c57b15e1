#include "gather.h"

#include <inttypes.h>
#include <stdlib.h>
#include <tarn_mpi.h>

#include "record.h"
#include "run.h"
#include "sample.h"
#include "series.h"
#include "world.h"

typedef enum { LOCAL, PART, GATHER, STEPS } step;

typedef struct {
    const options *o;
    tarn_sampler *sampler;
    bool receives;
    size_t capacity, part_size;
    tarn_item *items;
    char *payloads, *part;
} bench;

static tarn_status run_step(const bench *b, step which) {
    const int root = b->o->to_all ? TARN_ALL_RANKS : 0;
    switch (which) {
    case LOCAL: return tarn_local_sample(b->sampler, b->items, b->payloads, b->capacity, NULL);
    case PART: return tarn_checkpoint_save(b->sampler, b->part, b->part_size);
    default: return tarn_gather_sample(b->sampler, root, b->items, b->payloads, b->capacity, NULL);
    }
}

static double time_step(const bench *b, step which) {
    MPI_Barrier(MPI_COMM_WORLD);
    const double start = MPI_Wtime();
    const tarn_status status = run_step(b, which);
    const double seconds = MPI_Wtime() - start;
    if (status != TARN_OK) fail_alone("%s", tarn_last_error(b->sampler));
    return seconds;
}

static void check_gathered(const bench *b) {
    const size_t size = b->o->payload_size, compared = size < sizeof(double) ? size : sizeof(double);
    for (size_t i = 0; i < b->o->k; i++) {
        const tarn_item *item = &b->items[i];
        if (item->weight < 1 || memcmp(b->payloads + i * size, &item->weight, compared) != 0) {
            fail_alone("item %zu of the gathered sample is wrong", i);
        }
    }
}

/* Collective. `before` are the stats before the gathers. */
static void report_gather(const bench *b, series *times, tarn_stats before) {
    const options *o = b->o;
    const tarn_stats after = run_stats(b->sampler);
    const double own_bytes = (double)(after.bytes_sent - before.bytes_sent), gathers = (double)o->batches;
    double own_seconds[STEPS], seconds[STEPS], bytes = 0;
    for (int i = 0; i < STEPS; i++) own_seconds[i] = series_median(&times[i]);
    MPI_Reduce(own_seconds, seconds, STEPS, MPI_DOUBLE, MPI_MAX, 0, MPI_COMM_WORLD);
    MPI_Reduce(&own_bytes, &bytes, 1, MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD);
    if (world_rank() != 0) return;

    const double sample_bytes = (double)o->k * (double)(sizeof(tarn_item) + o->payload_size);
    record all = {.count = 0};
    record_add(&all, "ranks", "ranks", true, "%d", world_ranks());
    record_add(&all, "k", "k", true, "%" PRIu64, o->k);
    record_add(&all, "payload_size", "payload size", true, "%" PRIu64, o->payload_size);
    record_add(&all, "root", "root", true, "%s", o->to_all ? "all" : "0");
    record_add(&all, "batches", "repetitions", true, "%" PRIu64, o->batches);
    record_add(&all, "gather_ms", "ms for a gather", true, "%.5g", 1e3 * seconds[GATHER]);
    record_add(&all, "local_ms", "ms for the local sample", true, "%.5g", 1e3 * seconds[LOCAL]);
    record_add(&all, "part_ms", "ms for a part in memory", true, "%.5g", 1e3 * seconds[PART]);
    record_add_ratio(&all, "collectives", "collectives a gather", (double)(after.collectives - before.collectives),
                     gathers);
    record_add_ratio(&all, "messages", "messages a gather, on rank 0", (double)(after.messages - before.messages),
                     gathers);
    record_add_ratio(&all, "sent_ratio", "bytes sent / the sample's", bytes, gathers * sample_bytes);
    record_print(&all, o->csv, true);
}

void time_gather(const options *o) {
    bench b = {.o = o, .sampler = full_sampler(o, 0), .receives = o->to_all || world_rank() == 0};
    b.capacity = b.receives ? o->k : tarn_local_size(b.sampler);
    b.part_size = tarn_checkpoint_size(b.sampler);
    b.items = allocate_touched(b.capacity, sizeof *b.items);
    b.payloads = allocate_touched(b.capacity, o->payload_size);
    b.part = allocate_touched(1, b.part_size);

    for (uint64_t repetition = 0; repetition < o->warmup; repetition++) time_step(&b, GATHER);
    const tarn_stats before = run_stats(b.sampler);
    series *times = allocate(STEPS, sizeof *times);
    for (uint64_t repetition = 0; repetition < o->batches; repetition++) {
        for (int i = 0; i < STEPS; i++) series_add(&times[i], time_step(&b, (step)i));
    }
    if (b.receives) check_gathered(&b);
    report_gather(&b, times, before);

    free(times);
    free(b.part);
    free(b.payloads);
    free(b.items);
    tarn_free(b.sampler);
}
