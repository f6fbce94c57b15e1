#include "resample.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <tarn_mpi.h>

#include "copies.h"
#include "exchange.h"
#include "record.h"
#include "series.h"
#include "usual_comb.h"
#include "world.h"

/* What is noted in each generation: four times, and the copies that this rank sends to others. */
enum { RESAMPLE, USUAL, MOVE, EXCHANGE, SENT, FIGURES };

typedef struct {
    const options *o;
    tarn_resampler *resampler;
    input in;
    uint32_t *copies;
    tarn_outcome outcome;
    /* On rank 0 of several, for the weights and the copies of all ranks. */
    double *all_weights;
    uint32_t *all_copies;
    char *records;
    double figures[FIGURES];
} bench;

/* The usual loop knows only this case. */
static bool has_usual_loop(const options *o) {
    const bool packed_doubles = o->weight_type == TARN_F64 && o->stride == sizeof(double);
    return !o->no_baselines && o->goal == TARN_EQUALIZE && o->weight_scale == TARN_PLAIN_WEIGHTS && packed_doubles;
}

static bool has_exchange(const options *o) { return !o->no_baselines && o->record_size; }

static double start_together(void) {
    MPI_Barrier(MPI_COMM_WORLD);
    return MPI_Wtime();
}

static void time_resample(bench *b) {
    const options *o = b->o;
    const tarn_batch population = input_batch(&b->in, o->batch_size, 0);
    tarn_resampling how = tarn_resampling_of(o->k);
    how.goal = o->goal;
    how.scheme = o->scheme;
    how.scale = o->weight_scale;
    how.placement = o->placement;
    how.kernel = o->kernel;

    const double start = start_together();
    const tarn_status status = tarn_resample(b->resampler, &population, &how, b->copies, &b->outcome);
    b->figures[RESAMPLE] = MPI_Wtime() - start;
    if (status != TARN_OK) fail_together(1, "%s", tarn_resampler_error(b->resampler));
    check_copies(&b->in, b->copies, b->outcome.level, "tarn_resample", 0);
}

static void comb_on_rank_0(const bench *b, double offset) {
    const int count = (int)b->o->batch_size;
    const size_t all = (size_t)count * (size_t)world_ranks();
    MPI_Gather(b->in.weights, count, MPI_DOUBLE, b->all_weights, count, MPI_DOUBLE, 0, MPI_COMM_WORLD);
    if (world_rank() == 0) usual_comb(b->all_weights, all, b->o->k, offset, b->all_copies);
    MPI_Scatter(b->all_copies, count, MPI_UINT32_T, b->copies, count, MPI_UINT32_T, 0, MPI_COMM_WORLD);
}

/* Overwrites the copies. */
static void time_usual_loop(bench *b) {
    const double golden_ratio = 1.618033988749895; /* its multiples spread evenly over [0, 1) */
    const double offset = fmod((double)b->outcome.generation * golden_ratio, 1);
    memset(b->copies, 0, b->o->batch_size * sizeof *b->copies); /* or Tarn's result could pass the check */

    const double start = start_together();
    if (world_ranks() == 1) {
        usual_comb((const double *)b->in.weights, b->o->batch_size, b->o->k, offset, b->copies);
    } else {
        comb_on_rank_0(b, offset);
    }
    b->figures[USUAL] = MPI_Wtime() - start;
    check_copies(&b->in, b->copies, b->outcome.level, "the usual loop", 1);
}

/* Each way of moving finds the caches alike: it gets fresh room for its result, which this returns, and records that
 * were just written. No two words of the records are equal. */
static char *prepare_move(const bench *b) {
    const uint64_t odd = 0x9e3779b97f4a7c15, bytes = b->o->batch_size * b->o->record_size;
    const uint64_t first = (uint64_t)world_rank() * bytes;
    char *out = allocate_touched(b->outcome.local_size, b->o->record_size);
    for (uint64_t at = 0; at < bytes; at += sizeof(uint64_t)) {
        memcpy(b->records + at, &(uint64_t){(first + at) * odd}, sizeof(uint64_t));
    }
    return out;
}

static void time_exchange(bench *b, const char *moved) {
    exchange e = exchange_open(b->o, b->copies, b->outcome.local_size);
    char *out = prepare_move(b);
    const double start = start_together();
    exchange_run(&e, b->records, out);
    b->figures[EXCHANGE] = MPI_Wtime() - start;
    b->figures[SENT] = (double)(e.leave_before + e.leave_after);
    if (memcmp(out, moved, b->outcome.local_size * b->o->record_size) != 0) {
        fail_alone("tarn_move and MPI_Alltoallv gave rank %d different records", world_rank());
    }
    free(out);
    exchange_close(&e);
}

static void time_moves(bench *b) {
    const size_t size = b->o->record_size;
    char *out = prepare_move(b);
    const double start = start_together();
    const tarn_status status = tarn_move(b->resampler, b->copies, b->records, size, out, b->outcome.local_size);
    b->figures[MOVE] = MPI_Wtime() - start;
    if (status != TARN_OK) fail_together(1, "%s", tarn_resampler_error(b->resampler));
    if (has_exchange(b->o)) time_exchange(b, out);
    free(out);
}

static void run_generation(bench *b, uint64_t generation) {
    const options *o = b->o;
    const double place = world_ranks() > 1 ? (double)world_rank() / (world_ranks() - 1) : 0;
    if (generation == 0 || !o->reuse) input_fill(&b->in, o->batch_size, 0, 1 - place + place * o->tilt);
    time_resample(b);
    if (o->record_size) time_moves(b);
    if (has_usual_loop(o)) time_usual_loop(b);
}

static void add_settings(record *all, const options *o) {
    record_add(all, "ranks", "ranks", true, "%d", world_ranks());
    record_add(all, "batch_size", "items a rank", true, "%" PRIu64, o->batch_size);
    record_add(all, "k", "copies in all", true, "%" PRIu64, o->k);
    record_add(all, "goal", "goal", true, "%s", goal_names[o->goal]);
    record_add(all, "scheme", "scheme", true, "%s", scheme_names[o->scheme]);
    record_add(all, "weights", "weights", true, "%s", weight_scale_names[o->weight_scale]);
    record_add(all, "kernel", "kernel", true, "%s", kernel_names[o->kernel]);
    record_add(all, "input", "input", true, "%s", input_names[o->input]);
    record_add(all, "tilt", "tilt", true, "%g", o->tilt);
    record_add(all, "type", "type", true, "%s", type_names[o->weight_type]);
    record_add(all, "stride", "stride", true, "%" PRIu64, o->stride);
    record_add(all, "placement", "placement", true, "%s", placement_names[o->placement]);
    record_add(all, "record_size", "record size", o->record_size, "%" PRIu64, o->record_size);
    record_add(all, "batches", "generations", true, "%" PRIu64, o->batches);
}

/* Collective. */
static void report_resampling(const bench *b, series *figures) {
    const options *o = b->o;
    double own[FIGURES], most[FIGURES];
    for (int i = 0; i < FIGURES; i++) own[i] = series_median(&figures[i]);
    MPI_Reduce(own, most, FIGURES, MPI_DOUBLE, MPI_MAX, 0, MPI_COMM_WORLD);
    if (world_rank() != 0) return;

    const double items = (double)o->batch_size;
    const bool usual = has_usual_loop(o);
    record all = {.count = 0};
    add_settings(&all, o);
    record_add(&all, "resample_us", "microseconds in tarn_resample", true, "%.5g", 1e6 * most[RESAMPLE]);
    record_add(&all, "item_ns", "  nanoseconds an item", true, "%.5g", 1e9 * most[RESAMPLE] / items);
    record_add(&all, "usual_us", "microseconds in the usual loop", usual, "%.5g", 1e6 * most[USUAL]);
    record_add(&all, "usual_ns", "  nanoseconds an item", usual, "%.5g", 1e9 * most[USUAL] / items);
    record_add_ratio(&all, "speed", "  Tarn's speed against that", most[USUAL], usual ? most[RESAMPLE] : 0);
    record_add(&all, "move_us", "microseconds in tarn_move", o->record_size, "%.5g", 1e6 * most[MOVE]);
    record_add(&all, "exchange_us", "microseconds by hand", has_exchange(o), "%.5g", 1e6 * most[EXCHANGE]);
    record_add_ratio(&all, "move_ratio", "  Tarn's time against that", most[MOVE], most[EXCHANGE]);
    record_add(&all, "most_sent", "most copies that leave a rank", has_exchange(o), "%.0f", most[SENT]);
    record_print(&all, o->csv, true);
}

void time_resampling(const options *o) {
    bench b = {.o = o, .outcome = tarn_outcome_of()};
    if (tarn_resampler_init(MPI_COMM_WORLD, o->seed, &b.resampler) != TARN_OK) {
        fail_together(1, "%s", tarn_resampler_error(NULL));
    }
    input_open(&b.in, o, world_rank());
    b.copies = allocate_touched(o->batch_size, sizeof *b.copies);
    b.records = allocate(1, o->batch_size * o->record_size + sizeof(uint64_t)); /* they are written in whole words */
    if (has_usual_loop(o) && world_ranks() > 1 && world_rank() == 0) {
        b.all_weights = allocate_touched(o->batch_size, (size_t)world_ranks() * sizeof *b.all_weights);
        b.all_copies = allocate_touched(o->batch_size, (size_t)world_ranks() * sizeof *b.all_copies);
    }

    series *figures = allocate(FIGURES, sizeof *figures);
    for (uint64_t generation = 0; generation < o->warmup + o->batches; generation++) {
        run_generation(&b, generation);
        if (generation < o->warmup) continue;
        for (int i = 0; i < FIGURES; i++) series_add(&figures[i], b.figures[i]);
    }
    report_resampling(&b, figures);

    free(figures);
    free(b.all_copies);
    free(b.all_weights);
    free(b.records);
    free(b.copies);
    input_close(&b.in);
    tarn_resampler_free(b.resampler);
}
