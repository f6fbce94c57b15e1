#include "run.h"

#include <inttypes.h>
#include <tarn_mpi.h>

#include "feed.h"
#include "input.h"
#include "plain_sum.h"
#include "progress.h"
#include "series.h"
#include "world.h"

typedef struct {
    const options *o;
    int rank, ranks;
    tarn_sampler *sampler;
    input in;
    feed way;
    plain_sum *sum;
    uint64_t batch; /* number of the next one, history included */
    uint64_t items; /* given to this rank, and as many to each other */
    figures own;
    series batch_times, sum_times;
} stream;

static uint64_t least(uint64_t a, uint64_t b) { return a < b ? a : b; }

tarn_stats run_stats(const tarn_sampler *sampler) {
    tarn_stats stats = tarn_stats_of();
    if (tarn_get_stats(sampler, &stats) != TARN_OK) fail_alone("%s", tarn_last_error(sampler));
    return stats;
}

tarn_sampler *run_sampler(const options *o) {
    tarn_sampler *sampler;
    tarn_config config = tarn_config_of(o->k, o->seed);
    config.k_max = o->k_max;
    config.sampling = o->sampling;
    config.keys = o->keys;
    config.selection = o->selection;
    config.pivots = (uint32_t)o->pivots;
    config.kernel = o->kernel;
    config.feeders = (uint32_t)o->threads;
    config.payload_size = o->mode == MODE_FILL ? FEED_ARRAYS * sizeof(double) : o->payload_size;
    if (tarn_init(MPI_COMM_WORLD, &config, &sampler) != TARN_OK) fail_together(1, "%s", tarn_last_error(NULL));
    return sampler;
}

void run_check(const tarn_sampler *sampler, tarn_status status) {
    if (status != TARN_OK) fail_together(1, "%s", tarn_last_error(sampler));
}

void run_check_size(const options *o, const tarn_sampler *sampler, uint64_t items) {
    const uint64_t offered = items * (uint64_t)world_ranks(), size = tarn_size(sampler);
    const bool has_zeros = o->input == INPUT_MASKED || o->input == INPUT_LONE;
    const uint64_t low = has_zeros ? 0 : least(offered, o->k), high = least(offered, o->k_max ? o->k_max : o->k);
    if (size < low || size > high) {
        fail_alone("rank %d: wrong sample size %" PRIu64 " after %" PRIu64 " items; expected %" PRIu64 " to %" PRIu64,
                   world_rank(), size, offered, low, high);
    }
}

static tarn_batch next_batch(const stream *s, uint64_t count) {
    const uint64_t ids_a_rank = UINT64_MAX / (uint64_t)s->ranks;
    return input_batch(&s->in, count, (uint64_t)s->rank * ids_a_rank + s->items);
}

static void insert(stream *s, uint64_t count) {
    feed_whole(&s->way, next_batch(s, count));
    s->items += count;
}

static void check_selection(const stream *s, tarn_status status) {
    run_check(s->sampler, status);
    run_check_size(s->o, s->sampler, s->items);
}

/* The threshold depends on the total weight alone, as long as few of the items are sampled. So one batch with 32
 * items for each sampled one, scaled up to the weight of the whole history, leaves the reservoir as that history would:
 * the threshold is about 2% higher. Uniform sampling can simply be given the real count. */
static void feed_history(stream *s) {
    const options *o = s->o;
    const uint64_t real = o->history * options_items_a_batch(o);
    if (o->sampling == TARN_UNIFORM) {
        insert(s, real);
    } else {
        const uint64_t count = least(real, 32 * (o->k_max ? o->k_max : o->k) / (uint64_t)s->ranks + 1);
        while (s->items < count) {
            const uint64_t part = least(count - s->items, o->batch_size);
            input_fill(&s->in, part, o->history / 2, (double)real / (double)count);
            insert(s, part);
        }
    }
    check_selection(s, tarn_select(s->sampler));
    s->batch = o->history;
}

static void refill(stream *s) { input_fill(&s->in, s->o->batch_size, s->batch, 1); }

/* The sum gets weights of its own where the sampler does, so that both find the caches in the same state. */
static double time_sum(stream *s) {
    const options *o = s->o;
    volatile double total = 0;
    if (!o->reuse) refill(s);
    if (s->ranks > 1) MPI_Barrier(MPI_COMM_WORLD);
    const double start = MPI_Wtime();
    for (uint64_t pass = 0; pass < o->passes; pass++) total += s->sum(s->in.weights, o->batch_size, o->stride);
    return MPI_Wtime() - start;
}

static void process_batch(stream *s, bool timed) {
    const options *o = s->o;
    const double sum_seconds = o->no_sum ? 0 : time_sum(s);
    const bool fresh = s->in.weights && !o->reuse;
    if (fresh) refill(s);
    /* Otherwise the selection would be charged with waiting for another rank's untimed work. */
    if (s->ranks > 1 && (fresh || !o->no_sum)) MPI_Barrier(MPI_COMM_WORLD);

    /* For the first batch of a stream, one call is quicker than its two halves. Later they are the same. */
    const bool in_one_call = s->batch == 0 && o->mode == MODE_RUN && o->passes == 1;
    const tarn_batch batch = next_batch(s, o->batch_size);
    const double start = MPI_Wtime();
    if (!in_one_call) feed_passes(&s->way, batch);
    const double inserted = MPI_Wtime();
    const tarn_status status = in_one_call ? tarn_process_batch(s->sampler, &batch) : tarn_select(s->sampler);
    const double end = MPI_Wtime();

    s->items += options_items_a_batch(o);
    check_selection(s, status);
    s->batch++;
    if (!timed) return;
    s->own.insert_seconds += inserted - start;
    s->own.select_seconds += end - inserted;
    series_add(&s->batch_times, end - start);
    series_add(&s->sum_times, sum_seconds);
}

/* All ranks must stop after the same batch, whatever their clocks say. */
static bool time_is_up(const stream *s, double elapsed) {
    int up = elapsed >= s->o->seconds || s->batch == options_batch_limit(s->o, s->ranks);
    if (s->ranks > 1) MPI_Allreduce(MPI_IN_PLACE, &up, 1, MPI_INT, MPI_LOR, MPI_COMM_WORLD);
    return up;
}

static uint64_t process_timed_batches(stream *s) {
    progress line = progress_open(s->o, s->rank);
    const double start = MPI_Wtime();
    for (uint64_t done = 1;; done++) {
        process_batch(s, true);
        const double elapsed = MPI_Wtime() - start;
        progress_show(&line, s->o, done, elapsed);
        if (s->o->batches ? done == s->o->batches : time_is_up(s, elapsed)) {
            progress_close(&line);
            return done;
        }
    }
}

static void complete_figures(stream *s, const tarn_stats *before) {
    const tarn_stats after = run_stats(s->sampler);
    s->own.median_batch_seconds = series_median(&s->batch_times);
    s->own.median_sum_seconds = series_median(&s->sum_times);
    s->own.insertions = (double)(after.insertions - before->insertions);
    s->own.selections = (double)(after.selections - before->selections);
    s->own.selection_rounds = (double)(after.selection_rounds - before->selection_rounds);
    s->own.collectives = (double)(after.collectives - before->collectives);
    s->own.messages = (double)(after.messages - before->messages);
    s->own.bytes_sent = (double)(after.bytes_sent - before->bytes_sent);
    s->own.memory_bytes = (double)after.memory_bytes;
    s->own.local_size = (double)tarn_local_size(s->sampler);
}

static void reduce_figures(const stream *s, result *r) {
    enum { COUNT = sizeof(figures) / sizeof(double) };
    double totals[COUNT] = {0};
    MPI_Reduce(&s->own, totals, COUNT, MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD);
    MPI_Reduce(&s->own, &r->max, COUNT, MPI_DOUBLE, MPI_MAX, 0, MPI_COMM_WORLD);
    const double held = totals[offsetof(figures, local_size) / sizeof(double)];
    if (s->rank == 0 && held != (double)r->size) {
        fail_alone("wrong sample size: the ranks hold %.0f items, not %" PRIu64, held, r->size);
    }
    for (int i = 0; i < COUNT; i++) totals[i] /= s->ranks;
    memcpy(&r->mean, totals, sizeof totals);
}

result run_stream(const options *o) {
    stream s = {.o = o, .rank = world_rank(), .ranks = world_ranks()};
    s.sampler = run_sampler(o);
    feed_open(&s.way, o, s.sampler);
    input_open(&s.in, o, s.rank);
    result r = {.kernel = run_stats(s.sampler).kernel};
    s.sum = plain_sum_for(r.kernel, o->weight_type, o->stride);

    if (o->history) feed_history(&s);
    refill(&s); /* also brings the buffer's pages in */
    MPI_Barrier(MPI_COMM_WORLD);
    for (uint64_t i = 0; i < o->warmup; i++) process_batch(&s, false);

    const tarn_stats before = run_stats(s.sampler);
    r.batches = process_timed_batches(&s);
    r.size = tarn_size(s.sampler);
    complete_figures(&s, &before);
    reduce_figures(&s, &r);

    feed_close(&s.way);
    input_close(&s.in);
    tarn_free(s.sampler);
    return r;
}
