#include "snapshot.h"

#include <inttypes.h>
#include <tarn_mpi.h>

#include "input.h"
#include "record.h"
#include "run.h"
#include "series.h"
#include "world.h"

static double time_snapshot(const options *o, tarn_sampler *sampler, input *in, uint64_t frame) {
    if (frame == 0 || !o->reuse) input_fill(in, o->batch_size, 0, 1);
    const tarn_batch batch = input_batch(in, o->batch_size, (uint64_t)world_rank() * o->batch_size);
    MPI_Barrier(MPI_COMM_WORLD);
    const double start = MPI_Wtime();
    run_check(sampler, tarn_reset(sampler, o->seed + frame));
    run_check(sampler, tarn_process_batch(sampler, &batch));
    const double seconds = MPI_Wtime() - start;
    run_check_size(o, sampler, o->batch_size);
    return seconds;
}

void time_snapshots(const options *o) {
    tarn_sampler *sampler = run_sampler(o);
    input in;
    input_open(&in, o, world_rank());
    series times = {0};
    uint64_t insertions = 0, most_insertions = 0, collectives = 0, most_collectives = 0;
    for (uint64_t frame = 0; frame < o->warmup + o->batches; frame++) {
        const double seconds = time_snapshot(o, sampler, &in, frame);
        if (frame < o->warmup) continue;
        series_add(&times, seconds);
        tarn_stats stats = run_stats(sampler);
        MPI_Allreduce(MPI_IN_PLACE, &stats.insertions, 1, MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD);
        insertions += stats.insertions;
        collectives += stats.collectives;
        if (stats.insertions > most_insertions) most_insertions = stats.insertions;
        if (stats.collectives > most_collectives) most_collectives = stats.collectives;
    }
    input_close(&in);
    tarn_free(sampler);

    const double seconds = world_max(series_median(&times)), frames = (double)o->batches;
    if (world_rank() != 0) return;
    record all = {.count = 0};
    record_add(&all, "ranks", "ranks", true, "%d", world_ranks());
    record_add(&all, "keys", "keys", true, "%s", keys_names[o->keys]);
    record_add(&all, "input", "input", true, "%s", input_names[o->input]);
    record_add(&all, "k", "k", true, "%" PRIu64, o->k);
    record_add(&all, "batch_size", "items a rank", true, "%" PRIu64, o->batch_size);
    record_add(&all, "batches", "snapshots", true, "%" PRIu64, o->batches);
    record_add(&all, "snapshot_us", "microseconds a snapshot", true, "%.5g", 1e6 * seconds);
    record_add_ratio(&all, "insertions", "insertions on all ranks", (double)insertions, frames);
    record_add(&all, "most_insertions", "  at most", true, "%" PRIu64, most_insertions);
    record_add_ratio(&all, "collectives", "collectives after the reset", (double)collectives, frames);
    record_add(&all, "most_collectives", "  at most", true, "%" PRIu64, most_collectives);
    record_print(&all, o->csv, true);
}
