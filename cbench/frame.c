#include "frame.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <tarn_mpi.h>

#include "input.h"
#include "offers.h"
#include "record.h"
#include "run.h"
#include "series.h"
#include "threads.h"
#include "world.h"

static void fill(void *context, uint64_t index, void *payload) {
    const options *o = context;
    write_doubles(payload, o->payload_size / sizeof(double), index);
}

/* The ways of feeding. Each returns its seconds. */

static double feed_by_threads(const options *o, tarn_sampler *sampler, const tarn_batch *whole) {
    tarn_batch *shares = allocate(o->threads, sizeof *shares);
    for (uint64_t i = 0, first = 0; i < o->threads; first += shares[i++].count) {
        shares[i] = *whole;
        shares[i].count = (whole->count - first) / (o->threads - i);
        shares[i].weights = (const double *)whole->weights + first;
        shares[i].first_id += first;
    }
    const double seconds = insert_on_threads(sampler, shares, (uint32_t)o->threads, 1);
    free(shares);
    return seconds;
}

static double feed_by_offers(const options *o, tarn_sampler *sampler, const tarn_batch *whole) {
    const double start = MPI_Wtime();
    offer_with_payloads(tarn_feeder_of(sampler, 0), whole->weights, whole->count, whole->first_id,
                        o->payload_size / sizeof(double));
    return MPI_Wtime() - start;
}

/* The weights of a batch as the interior of an array with halos, which is one block of a larger grid. */
typedef struct {
    double *array;
    tarn_grid grid;
    tarn_batch batch;
} block;

static void block_open(block *b, const options *o, const tarn_batch *packed) {
    enum { HALO = 2, BLOCKS_A_SIDE = 4 };
    const uint64_t side = options_grid_side(o);
    uint64_t cells = 1, global_cells = 1, corner = 0;
    b->grid = tarn_grid_of();
    b->grid.dimensions = o->dimensions;
    for (uint64_t d = 0; d < o->dimensions; d++) {
        b->grid.extents[d] = side;
        b->grid.weight_strides[d] = (int64_t)(cells * sizeof(double));
        b->grid.id_steps[d] = global_cells;
        corner += HALO * cells;
        cells *= side + 2 * HALO;
        global_cells *= BLOCKS_A_SIDE * side;
    }

    /* The halos are NaN, so that the run fails if one is read. */
    b->array = allocate(cells, sizeof(double));
    for (uint64_t i = 0; i < cells; i++) b->array[i] = NAN;
    for (uint64_t i = 0; i < packed->count; i++) {
        uint64_t place = corner;
        for (uint64_t d = 0, rest = i; d < o->dimensions; d++, rest /= side) {
            place += rest % side * (uint64_t)b->grid.weight_strides[d] / sizeof(double);
        }
        b->array[place] = ((const double *)packed->weights)[i];
    }
    b->batch = *packed;
    b->batch.weights = b->array + corner;
    b->batch.weight_stride = 0;
    b->batch.first_id = (uint64_t)world_rank() * global_cells;
    b->batch.grid = &b->grid;
}

typedef struct {
    series feed, select, whole;
} frame_times;

/* A grid and a packed batch take one call, all of which counts as select. The reset counts as feeding. */
static void time_frame(const options *o, tarn_sampler *sampler, const tarn_batch *batch, uint64_t frame,
                       frame_times *times) {
    MPI_Barrier(MPI_COMM_WORLD);
    const double start = MPI_Wtime();
    run_check(sampler, tarn_reset(sampler, o->seed + frame));
    double feeding = MPI_Wtime() - start;
    if (o->way == WAY_THREADS) feeding += feed_by_threads(o, sampler, batch);
    if (o->way == WAY_OFFERS) feeding += feed_by_offers(o, sampler, batch);

    const double fed = MPI_Wtime();
    run_check(sampler, options_frame_in_one_call(o) ? tarn_process_batch(sampler, batch) : tarn_select(sampler));
    const double selecting = MPI_Wtime() - fed;
    run_check_size(o, sampler, o->batch_size);
    const uint64_t seen = run_stats(sampler).items_seen;
    if (seen != o->batch_size) fail_alone("the sampler saw %" PRIu64 " of %" PRIu64 " items", seen, o->batch_size);
    if (frame < o->warmup) return;
    series_add(&times->feed, feeding);
    series_add(&times->select, selecting);
    series_add(&times->whole, feeding + selecting);
}

static void report_frames(const options *o, frame_times *times, frame_times *packed_times) {
    const double feeding = world_max(series_median(&times->feed)), selecting = world_max(series_median(&times->select));
    const double whole = world_max(series_median(&times->whole));
    const double packed = world_max(series_median(&packed_times->whole));
    if (world_rank() != 0) return;
    record all = {.count = 0};
    record_add(&all, "ranks", "ranks", true, "%d", world_ranks());
    record_add(&all, "way", "way", true, "%s", way_names[o->way]);
    record_add(&all, "keys", "keys", true, "%s", keys_names[o->keys]);
    record_add(&all, "k", "k", true, "%" PRIu64, o->k);
    record_add(&all, "batch_size", "items a rank", true, "%" PRIu64, o->batch_size);
    record_add(&all, "threads", "threads", true, "%" PRIu64, o->threads);
    record_add(&all, "dimensions", "dimensions", o->way == WAY_GRID, "%" PRIu64, o->dimensions);
    record_add(&all, "payload_size", "payload size", true, "%" PRIu64, o->payload_size);
    record_add(&all, "frame_us", "microseconds a frame", true, "%.5g", 1e6 * whole);
    record_add(&all, "feed_us", "  in feeding", !options_frame_in_one_call(o), "%.5g", 1e6 * feeding);
    record_add(&all, "select_us", "  in select", !options_frame_in_one_call(o), "%.5g", 1e6 * selecting);
    record_add_ratio(&all, "item_ns", "nanoseconds an item", 1e9 * whole, (double)o->batch_size);
    record_add_ratio(&all, "plain_ns", "  as one packed batch", 1e9 * packed, (double)o->batch_size);
    record_add_ratio(&all, "ratio", "time against that", whole, packed);
    record_print(&all, o->csv, true);
}

void time_frames(const options *o) {
    options plain = *o;
    plain.way = WAY_BATCH;
    plain.threads = 1;
    tarn_sampler *sampler = run_sampler(o), *plain_sampler = run_sampler(&plain);
    input in;
    input_open(&in, o, world_rank());
    input_fill(&in, o->batch_size, 0, 1);
    tarn_batch packed = input_batch(&in, o->batch_size, (uint64_t)world_rank() * o->batch_size);
    packed.fill = o->payload_size ? fill : NULL;
    packed.fill_context = &plain;
    block field = {.batch = packed};
    if (o->way == WAY_GRID) block_open(&field, o, &packed);

    frame_times times = {0}, packed_times = {0};
    for (uint64_t frame = 0; frame < o->warmup + o->batches; frame++) {
        time_frame(o, sampler, &field.batch, frame, &times);
        time_frame(&plain, plain_sampler, &packed, frame, &packed_times);
    }
    report_frames(o, &times, &packed_times);
    free(field.array);
    input_close(&in);
    tarn_free(plain_sampler);
    tarn_free(sampler);
}
