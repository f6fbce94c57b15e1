/* Decides what simulated time cbench is charged. The linker puts it between cbench and Tarn (--wrap), and neither is
 * changed. All ranks run in one thread and share this file's variables. docs/scaling.md gives the reasons.
 *
 * Ranks meet, at no cost, at the end of each call of Tarn and at each all-reduction. There all are charged
 *   - the median of the CPU times that the ranks took since they last met. SMPI would charge each rank its own, and a
 *     collective would then wait for the worst cache miss or interrupt that the host had in thousands of ranks;
 *   - rank 0's time if that is longer and messages were sent since: the root of the method GATHER works alone;
 *   - for an all-reduction, the time in ALL_REDUCE_SECONDS for its size, and one merge for each doubling of ranks.
 * In tarn_gather_sample the ranks form a pipeline, so there each is charged its own time before each message it sends.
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

#undef clock_gettime /* smpicc redirects it to the simulated clock */

tarn_status __real_tarn_init_transport(const tarn_transport *, const tarn_config *, tarn_sampler **);
tarn_status __real_tarn_insert(tarn_sampler *, const tarn_batch *);
tarn_status __real_tarn_select(tarn_sampler *);
tarn_status __real_tarn_process_batch(tarn_sampler *, const tarn_batch *);
tarn_status __real_tarn_reset(tarn_sampler *, uint64_t);
tarn_status __real_tarn_gather_sample(tarn_sampler *, int, tarn_item *, void *, size_t, size_t *);

static tarn_transport mpi;
static sg_bar_t meeting;
static int arrived;
static bool messages_sent, gathering;
static double *busy;          /* each rank's CPU seconds since the last meeting */
static double resumed;        /* the CPU clock when the running rank last got control */
static double clock_cost = 1; /* of reading that clock */
static char *messages;        /* each rank's part of an all-reduction, back to back */
static uint64_t reduced[TARN_MAX_MESSAGE_SIZE / sizeof(uint64_t)];
static double network_seconds[8], computation_factor;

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
    double seconds = network_seconds[__builtin_ctzl(size / 64)];
    for (size_t gap = size; gap < end; gap *= 2) {
        seconds += computation_factor * time_merge(messages + gap, messages, size);
        for (size_t at = 0; at + gap < end; at += 2 * gap) tarn_merge(messages + at + gap, messages + at, size);
    }
    memcpy(reduced, messages, size);
    return seconds;
}

/* The last to arrive lets the time pass for all. `size` is that of the all-reduction, or 0 if there is none. */
static void meet(size_t size) {
    if (++arrived == mpi.ranks) {
        arrived = 0;
        const double computation = computation_factor * take_computation();
        sg_actor_sleep_for(computation + (size ? reduce(size) : 0));
    }
    sg_barrier_wait(meeting);
}

static int all_reduce(void *context, const void *send, void *receive, size_t size) {
    (void)context;
    xbt_assert(size <= TARN_MAX_MESSAGE_SIZE, "the model has no time for an all-reduction of %zu bytes", size);
    suspend();
    memcpy(messages + (size_t)own_rank() * size, send, size);
    meet(size);
    memcpy(receive, reduced, size);
    resume();
    return 0;
}

static int send_receive(void *context, int32_t to, const void *send, size_t size, int32_t from, void *receive,
                        size_t capacity) {
    suspend();
    if (gathering) {
        charge_own_computation();
    } else {
        messages_sent = true;
    }
    const int status = mpi.send_receive(context, to, send, size, from, receive, capacity);
    resume();
    return status;
}

static void set_up(const tarn_transport *transport) {
    mpi = *transport;
    meeting = sg_barrier_init((unsigned)mpi.ranks);
    busy = xbt_malloc0((size_t)mpi.ranks * sizeof *busy);
    messages = xbt_malloc((size_t)mpi.ranks * TARN_MAX_MESSAGE_SIZE);
    const char *factor = getenv("COMPUTATION");
    computation_factor = factor ? strtod(factor, NULL) : 1;
    char *times = getenv("ALL_REDUCE_SECONDS");
    for (size_t i = 0; i < sizeof network_seconds / sizeof *network_seconds; i++) {
        network_seconds[i] = times ? strtod(times, &times) : 0;
        xbt_assert(network_seconds[i] > 0, "ALL_REDUCE_SECONDS must hold the output of all_reduce_times");
    }
    for (int attempt = 0; attempt < 1000; attempt++) {
        resume();
        const double seconds = now(CLOCK_THREAD_CPUTIME_ID) - resumed;
        if (seconds < clock_cost) clock_cost = seconds;
    }
}

tarn_status __wrap_tarn_init_transport(const tarn_transport *transport, const tarn_config *config, tarn_sampler **out) {
    xbt_assert(transport->rank == own_rank(), "SMPI no longer numbers its actors by rank");
    if (!meeting) set_up(transport);
    tarn_transport modelled = *transport;
    modelled.all_reduce = all_reduce;
    modelled.send_receive = send_receive;
    resume();
    return __real_tarn_init_transport(&modelled, config, out);
}

static tarn_status charged(tarn_status status) {
    suspend();
    meet(0);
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
    gathering = true;
    resume();
    const tarn_status status = __real_tarn_gather_sample(sampler, root, items, payloads, capacity, count);
    suspend();
    charge_own_computation();
    meet(0);
    gathering = false;
    return status;
}
