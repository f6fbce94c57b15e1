/* A call needs at most 32 KiB of stack. */
#include "support/suite.h"

enum { PAINT = 0xa5, PAINTED = 64 * 1024 };

/* Fills the stack below the caller with paint, or tells how deep that has been overwritten since. */
static __attribute__((noinline)) size_t stack_used(int paint) {
    unsigned char room[PAINTED];
    volatile unsigned char *volatile bytes = room;
    size_t untouched = 0;
    for (size_t i = 0; paint && i < PAINTED; i++) bytes[i] = PAINT;
    while (untouched < PAINTED && bytes[untouched] == PAINT) untouched++;
    return PAINTED - untouched;
}

/* A macro, so that it looks at the stack from the depth at which that was painted. */
#define CHECK_STACK()                                                                                                  \
    do {                                                                                                               \
        const size_t used = stack_used(0);                                                                             \
        CHECK_THAT(used > 4 * KIB && used <= 32 * KIB, "%zu bytes of stack", used);                                    \
    } while (0)

static void gather_on_painted_stack(const tarn_transport *full, void *with_send_receive) {
    enum { K = 20000 }; /* enough for buckets, which are sorted on the stack */
    tarn_transport transport = *full;
    if (!*(int *)with_send_receive) transport.send_receive = NULL;
    stream s = {NULL, with_payload(tarn_config_of(K, 1), 8), transport.ranks, ordinary_weight};
    OK(tarn_init_transport(&transport, &s.config, &s.sampler));
    stream_feed(s, 0, K, 3);
    sample all = sample_alloc(s.sampler, K);
    stack_used(1);
    OK(tarn_gather_sample(s.sampler, TARN_ALL_RANKS, all.items, all.payloads, K, NULL));
    CHECK_STACK();
    sample_free(all);
    tarn_free(s.sampler);
}

TEST(a_gather_keeps_to_32_kib_of_stack, ON_1 | NATIVE) {
    FOR_EACH(int, with_send_receive, 0, 1) {
        int choice = with_send_receive;
        team t = {.size = 2, .body = gather_on_painted_stack, .argument = &choice};
        team_run(&t);
    }
}

/* A .vtp counts the repeats before it is written, and a load reads the origin beside the parts. */
TEST(files_keep_to_32_kib_of_stack, ON_1 | NATIVE) {
    const tarn_field position = {"position", 0, TARN_FIELD_F64, 3};
    stream s = stream_open(MPI_COMM_NULL, by_id(with_payload(tarn_config_of(20000, 1), 24)));
    stream_feed(s, 0, 20000, 3);
    OK(tarn_set_time(s.sampler, 1, 0.1));
    stack_used(1);
    OK(tarn_write(s.sampler, "stack.pvd", &position, 1));
    OK(tarn_write(s.sampler, "stack.pvd", &position, 1));
    OK(tarn_write(s.sampler, "stack.vtp", &position, 1));
    OK(tarn_write(s.sampler, "stack.npy", &position, 1));
    OK(tarn_write(s.sampler, "stack.csv", &position, 1));
    OK(tarn_save(s.sampler, "stack.tarn"));
    OK(tarn_load(s.sampler, "stack.tarn"));
    CHECK_STACK();
    tarn_free(s.sampler);
}

static void leave_zero(void *context, uint64_t index, void *payload) { (void)context, (void)index, (void)payload; }

/* Grids, listed IDs and a fill, on their way through a guessed threshold. */
TEST(an_insert_keeps_to_32_kib_of_stack, ON_1 | NATIVE) {
    enum { WIDTH = 30, HALO = 3, LINES = 3000, ROOM = (WIDTH + HALO) * LINES };
    static float weights[ROOM];
    static uint32_t ids[ROOM];
    for (uint32_t i = 0; i < ROOM; i++) {
        weights[i] = i % 5000 == 7 ? 1e9f : i % 300 == 1 ? 3000 : (float)(1 + i % 3);
        ids[i] = i;
    }
    const tarn_private_grid grid = {2, {WIDTH, LINES}, {sizeof *weights, sizeof *weights * (WIDTH + HALO)}};
    const tarn_grid block = {sizeof block, 2, {WIDTH, LINES}, {grid.strides[0], grid.strides[1]}, {1, 1000}};
    tarn_batch batch = tarn_batch_of(NULL, (uint64_t)WIDTH * LINES, 0);
    batch.weights = weights;
    batch.weight_type = TARN_F32;
    batch.fill = leave_zero;
    tarn_batch in_steps = batch;
    in_steps.grid = &block;
    batch.ids = ids;
    batch.id_type = TARN_U32;
    FOR_VARIANTS(config, with_payload(tarn_config_of(20000, 1), 48), KEYS | KERNELS) {
        tarn_sampler *sampler = open_sampler(MPI_COMM_NULL, config);
        stack_used(1);
        for (int step = 0; step < 4; step++, batch.id_offset += ROOM) {
            OK(tarn_private_process_grids(sampler, &batch, step == 0 ? NULL : &grid, NULL));
            OK(tarn_reset(sampler, (uint64_t)step));
            OK(tarn_private_process_grids(sampler, &batch, &grid, NULL));
            OK(tarn_reset(sampler, (uint64_t)step));
            OK(tarn_process_batch(sampler, &in_steps));
        }
        CHECK_STACK();
        tarn_free(sampler);
    }
}

/* A deep call: a select's survey scans a layer, which splits a chunk, and a candidate has a full bucket sorted.
 * Uneven weights rule out rejection. Giants make the guesses too low, so that the last layer prunes as it goes. */
static void search_on_painted_stack(const tarn_transport *transport, void *config) {
    enum { ITEMS = 1000000, GIANT_PERIOD = 1500 };
    float *weights = test_alloc(ITEMS, sizeof *weights);
    tarn_batch batch = tarn_batch_of(NULL, ITEMS, (uint64_t)transport->rank * ITEMS);
    batch.weights = weights;
    batch.weight_type = TARN_F32;
    batch.fill = leave_zero;
    tarn_sampler *sampler;
    OK(tarn_init_transport(transport, config, &sampler));
    stack_used(1);
    FOR_EACH(float, scale, 1, 1e3f, 1e6f) {
        for (uint32_t i = 0; i < ITEMS; i++) {
            const uint32_t giant = i / GIANT_PERIOD;
            weights[i] = scale * (i % GIANT_PERIOD ? (float)(1 + i % 3) : 1e5f * (float)(1ull << giant % 60));
        }
        OK(tarn_process_batch(sampler, &batch));
        batch.first_id += (uint64_t)transport->ranks * ITEMS;
    }
    CHECK_STACK();
    tarn_free(sampler);
    test_free(weights);
}

TEST(a_search_that_prunes_keeps_to_32_kib_of_stack, ON_1 | NATIVE) {
    FOR_VARIANTS(config, with_payload(tarn_config_of(20000, 1), 48), KEYS | KERNELS) {
        team t = {.size = 2, .body = search_on_painted_stack, .argument = &config};
        team_run(&t);
    }
}

/* Up to 100 groups are worked out on the stack, and more on the heap. */
static void ask_on_painted_stack(const tarn_transport *transport, void *unused) {
    enum { K = 20000, MANY_GROUPS = 300 };
    (void)unused;
    stream s = {NULL, tarn_config_of(K, 1), transport->ranks, ordinary_weight};
    OK(tarn_init_transport(transport, &s.config, &s.sampler));
    stream_feed(s, 0, K, 3);
    sample all = whole_sample(s.sampler);
    tarn_summary summary = tarn_summary_of();
    OK(tarn_get_summary(s.sampler, &summary));
    double *values = test_alloc(K, sizeof *values);
    int32_t *groups = test_alloc(K, sizeof *groups);
    tarn_answer *answers = test_alloc(MANY_GROUPS, sizeof *answers);
    for (uint64_t i = 0; i < K; i++) values[i] = (double)(hash(i) % 100000);

    stack_used(1);
    FOR_EACH(uint32_t, group_count, 1, 100, MANY_GROUPS) {
        for (uint32_t i = 0; i < K; i++) groups[i] = (int32_t)(i % group_count);
        FOR_EACH(uint32_t, statistic, TARN_TOTAL, TARN_MEAN, TARN_RATIO, TARN_QUANTILE) {
            tarn_query query = tarn_query_of(statistic, values, tarn_local_size(s.sampler));
            query.groups = groups;
            query.group_count = group_count;
            query.probability = 0.5;
            OK(tarn_ask(s.sampler, &query, answers));
            query.count = K;
            OK(tarn_ask_sample(&summary, all.items, &query, answers));
        }
    }
    CHECK_STACK();
    test_free(values);
    test_free(groups);
    test_free(answers);
    sample_free(all);
    tarn_free(s.sampler);
}

TEST(a_question_keeps_to_32_kib_of_stack, ON_1 | NATIVE) {
    team t = {.size = 2, .body = ask_on_painted_stack};
    team_run(&t);
}

/* Crowded weights lead to the later rounds of the search for the level, which try many tops at once. */
static void resample_on_painted_stack(const tarn_transport *transport, void *kernel) {
    tarn_resampler *resampler;
    tarn_plan plan = tarn_plan_of();
    stack_used(1);
    OK(tarn_resampler_init_transport(transport, 1, &resampler));
    population p = population_of(CROWD, crowded_weight, ALL_ON_LAST, transport->rank, transport->ranks);
    double *out = test_alloc(CROWD, sizeof *out);
    FOR_EACH(tarn_resampling, how, GOALS_AND_SCHEMES(CROWD_KEPT)) {
        how.kernel = *(uint32_t *)kernel;
        how.placement = TARN_IN_ORDER;
        OK(population_resample(&p, resampler, how));
        OK(tarn_move(resampler, p.copies, p.weights, sizeof *out, out, CROWD));
        OK(tarn_get_plan(resampler, p.copies, &plan));
    }
    tarn_resampler_free(resampler);
    CHECK_STACK();
    test_free(out);
    population_free(p);
}

TEST(a_resampler_keeps_to_32_kib_of_stack, ON_1 | NATIVE) {
    FOR_VARIANTS(config, tarn_config_of(1, 1), KERNELS) {
        team t = {.size = 2, .body = resample_on_painted_stack, .argument = &config.kernel};
        team_run(&t);
    }
}
