/* Decides what simulated time cbench is charged. The linker puts it between cbench and Tarn (--wrap), and neither is
 * changed. All ranks run in one thread and share this file's variables. docs/scaling.md gives the reasons.
 *
 * Ranks meet, at no cost, at the end of each call of Tarn and at each collective. There all are charged
 *   - the median of the CPU times that the ranks took since they last met. SMPI would charge each rank its own, and a
 *     collective would then wait for the worst cache miss or interrupt that the host had in thousands of ranks;
 *   - rank 0's time if that is longer and messages were sent since: the root of the method GATHER works alone;
 *   - for an all-reduction, the time in ALL_REDUCE_SECONDS for its size, and one merge for each doubling of ranks;
 *   - for an all-gather, the time in ALL_GATHER_SECONDS for its size.
 * In tarn_gather_sample and tarn_move a rank waits only for its partners, so there each is charged its own time before
 * each message. So is rank 0 for cbench's usual comb.
 * CPU times are multiplied by COMPUTATION. Messages between two ranks go through SMPI's network. */
#include <simgrid/actor.h>
#include <simgrid/barrier.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <tarn.h>
#include <time.h>
#include <xbt/asserts.h>
#include <xbt/sysdep.h>

#include "sizes.h"

#undef clock_gettime /* smpicc redirects it to the simulated clock */

tarn_status __real_tarn_init_transport(const tarn_transport *, const tarn_config *, tarn_sampler **);
tarn_status __real_tarn_insert(tarn_sampler *, const tarn_batch *);
tarn_status __real_tarn_select(tarn_sampler *);
tarn_status __real_tarn_process_batch(tarn_sampler *, const tarn_batch *);
tarn_status __real_tarn_reset(tarn_sampler *, uint64_t);
tarn_status __real_tarn_gather_sample(tarn_sampler *, int, tarn_item *, void *, size_t, size_t *);
tarn_status __real_tarn_resampler_init_transport(const tarn_transport *, uint64_t, tarn_resampler **);
tarn_status __real_tarn_resample(tarn_resampler *, const tarn_batch *, const tarn_resampling *, uint32_t *,
                                 tarn_outcome *);
tarn_status __real_tarn_move(tarn_resampler *, const uint32_t *, const void *, size_t, void *, size_t);
void __real_usual_comb(const double *, size_t, uint64_t, double, uint32_t *);

static tarn_transport mpi;
static sg_bar_t meeting;
static int arrived;
static bool messages_sent, pairwise;
static double *busy;          /* each rank's CPU seconds since the last meeting */
static double resumed;        /* the CPU clock when the running rank last got control */
static double clock_cost = 1; /* of reading that clock */
static char *messages;        /* each rank's part of a collective, back to back */
static char *gathered;        /* a copy, since the first rank to go on may soon write its next part */
static uint64_t reduced[TARN_MAX_MESSAGE_SIZE / sizeof(uint64_t)];
static double all_reduce_seconds[ALL_REDUCE_SIZES], all_gather_seconds[ALL_GATHER_SIZES], computation_factor;

static double now(clockid_t clock) {
    struct timespec t;
    clock_gettime(clock, &t);
    return (double)t.tv_sec + 1e-9 * (double)t.tv_nsec;
}

static int own_rank(void) { return (int)sg_actor_self_get_pid() - 1; }

static void resume(void) { resumed = now(CLOCK_THREAD_CPUTIME_ID); }

static void suspend(void) {
    const double seconds = now(CLOCK_THREAD_CPUTIME_ID) - resumed - clock_cost;
    if (seconds > 0) busy[own_rank()] += seconds;
}

static void charge_own_computation(void) {
    const double seconds = computation_factor * busy[own_rank()];
    busy[own_rank()] = 0;
    sg_actor_sleep_for(seconds);
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double take_computation(void) {
    const double root = messages_sent ? busy[0] : 0;
    qsort(busy, (size_t)mpi.ranks, sizeof *busy, ascending);
    const double median = busy[mpi.ranks / 2];
    memset(busy, 0, (size_t)mpi.ranks * sizeof *busy);
    messages_sent = false;
    return root > median ? root : median;
}

/* The best of three, since a real rank would have both messages in its cache. Overwrites `reduced`. */
static double time_merge(const char *from, const char *into, size_t size) {
    double best = 1;
    for (int attempt = 0; attempt < 3; attempt++) {
        memcpy(reduced, into, size);
        const double start = now(CLOCK_MONOTONIC);
        tarn_merge(from, reduced, size);
        const double seconds = now(CLOCK_MONOTONIC) - start;
        if (seconds < best) best = seconds;
    }
    return best;
}

/* Leaves the result in `reduced` and returns the seconds that the all-reduction takes. */
static double reduce(size_t size) {
    const size_t end = (size_t)mpi.ranks * size;
    double seconds = all_reduce_seconds[__builtin_ctzl(size / 64)];
    for (size_t gap = size; gap < end; gap *= 2) {
        seconds += computation_factor * time_merge(messages + gap, messages, size);
        for (size_t at = 0; at + gap < end; at += 2 * gap) tarn_merge(messages + at + gap, messages + at, size);
    }
    memcpy(reduced, messages, size);
    return seconds;
}

/* Leaves the result in `gathered` and returns the seconds that the all-gather takes. */
static double gather(size_t size) {
    const double seconds = all_gather_seconds[size / sizeof(uint64_t) - 1];
    xbt_assert(seconds > 0, "ALL_GATHER_SECONDS must hold the output of collective_times");
    memcpy(gathered, messages, (size_t)mpi.ranks * size);
    return seconds;
}

/* The last to arrive carries out the collective, if there is one, and lets the time pass for all. */
static void meet(double (*collective)(size_t), size_t size) {
    if (++arrived == mpi.ranks) {
        arrived = 0;
        const double computation = computation_factor * take_computation();
        sg_actor_sleep_for(computation + (collective ? collective(size) : 0));
    }
    sg_barrier_wait(meeting);
}

static void take_part(double (*collective)(size_t), const void *send, size_t size) {
    suspend();
    memcpy(messages + (size_t)own_rank() * size, send, size);
    meet(collective, size);
}

static int all_reduce(void *context, const void *send, void *receive, size_t size) {
    (void)context;
    xbt_assert(size <= TARN_MAX_MESSAGE_SIZE, "the model has no time for an all-reduction of %zu bytes", size);
    take_part(reduce, send, size);
    memcpy(receive, reduced, size);
    resume();
    return 0;
}

static int all_gather(void *context, const void *send, void *receive, size_t size) {
    (void)context;
    xbt_assert(size <= (size_t)all_gather_size(ALL_GATHER_SIZES - 1), "no time for an all-gather of %zu bytes", size);
    take_part(gather, send, size);
    memcpy(receive, gathered, (size_t)mpi.ranks * size);
    resume();
    return 0;
}

static int send_receive(void *context, int32_t to, const void *send, size_t size, int32_t from, void *receive,
                        size_t capacity) {
    suspend();
    if (pairwise) {
        charge_own_computation();
    } else {
        messages_sent = true;
    }
    const int status = mpi.send_receive(context, to, send, size, from, receive, capacity);
    resume();
    return status;
}

/* Those that the variable lacks are 0. */
static void read_seconds(const char *variable, double *seconds, int count) {
    char *times = getenv(variable);
    for (int i = 0; times && i < count; i++) seconds[i] = strtod(times, &times);
}

static void set_up(const tarn_transport *transport) {
    mpi = *transport;
    meeting = sg_barrier_init((unsigned)mpi.ranks);
    busy = xbt_malloc0((size_t)mpi.ranks * sizeof *busy);
    messages = xbt_malloc((size_t)mpi.ranks * TARN_MAX_MESSAGE_SIZE);
    gathered = xbt_malloc((size_t)mpi.ranks * (size_t)all_gather_size(ALL_GATHER_SIZES - 1));
    const char *factor = getenv("COMPUTATION");
    computation_factor = factor ? strtod(factor, NULL) : 1;
    read_seconds("ALL_REDUCE_SECONDS", all_reduce_seconds, ALL_REDUCE_SIZES);
    read_seconds("ALL_GATHER_SECONDS", all_gather_seconds, ALL_GATHER_SIZES);
    xbt_assert(all_reduce_seconds[ALL_REDUCE_SIZES - 1] > 0, "ALL_REDUCE_SECONDS must hold collective_times' output");
    for (int attempt = 0; attempt < 1000; attempt++) {
        resume();
        const double seconds = now(CLOCK_THREAD_CPUTIME_ID) - resumed;
        if (seconds < clock_cost) clock_cost = seconds;
    }
}

static tarn_transport model_of(const tarn_transport *transport) {
    xbt_assert(transport->rank == own_rank(), "SMPI no longer numbers its actors by rank");
    if (!meeting) set_up(transport);
    tarn_transport modelled = *transport;
    modelled.all_reduce = all_reduce;
    modelled.all_gather = all_gather;
    modelled.send_receive = send_receive;
    return modelled;
}

tarn_status __wrap_tarn_init_transport(const tarn_transport *transport, const tarn_config *config, tarn_sampler **out) {
    const tarn_transport modelled = model_of(transport);
    resume();
    return __real_tarn_init_transport(&modelled, config, out);
}

tarn_status __wrap_tarn_resampler_init_transport(const tarn_transport *transport, uint64_t seed, tarn_resampler **out) {
    const tarn_transport modelled = model_of(transport);
    resume();
    return __real_tarn_resampler_init_transport(&modelled, seed, out);
}

static tarn_status charged(tarn_status status) {
    suspend();
    meet(NULL, 0);
    return status;
}

static void start_pairwise(void) {
    pairwise = true;
    resume();
}

static tarn_status charged_pairwise(tarn_status status) {
    suspend();
    charge_own_computation();
    meet(NULL, 0);
    pairwise = false;
    return status;
}

tarn_status __wrap_tarn_insert(tarn_sampler *sampler, const tarn_batch *batch) {
    resume();
    return charged(__real_tarn_insert(sampler, batch));
}

tarn_status __wrap_tarn_select(tarn_sampler *sampler) {
    resume();
    return charged(__real_tarn_select(sampler));
}

tarn_status __wrap_tarn_process_batch(tarn_sampler *sampler, const tarn_batch *batch) {
    resume();
    return charged(__real_tarn_process_batch(sampler, batch));
}

tarn_status __wrap_tarn_reset(tarn_sampler *sampler, uint64_t seed) {
    resume();
    return charged(__real_tarn_reset(sampler, seed));
}

tarn_status __wrap_tarn_gather_sample(tarn_sampler *sampler, int root, tarn_item *items, void *payloads,
                                      size_t capacity, size_t *count) {
    start_pairwise();
    return charged_pairwise(__real_tarn_gather_sample(sampler, root, items, payloads, capacity, count));
}

tarn_status __wrap_tarn_resample(tarn_resampler *resampler, const tarn_batch *population, const tarn_resampling *how,
                                 uint32_t *copies, tarn_outcome *outcome) {
    resume();
    return charged(__real_tarn_resample(resampler, population, how, copies, outcome));
}

tarn_status __wrap_tarn_move(tarn_resampler *resampler, const uint32_t *copies, const void *records, size_t record_size,
                             void *out, size_t capacity) {
    start_pairwise();
    return charged_pairwise(__real_tarn_move(resampler, copies, records, record_size, out, capacity));
}

void __wrap_usual_comb(const double *weights, size_t count, uint64_t size, double offset, uint32_t *copies) {
    resume();
    __real_usual_comb(weights, count, size, offset, copies);
    suspend();
    charge_own_computation();
}
