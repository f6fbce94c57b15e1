/* Bad arguments and calls out of order: a clear error, the same on all ranks, and nothing lost. */
#include "support/suite.h"

static int is_culprit(void) { return rank == ranks - 1; }

static stream filled_stream(tarn_config config) {
    stream s = stream_open(MPI_COMM_WORLD, config);
    stream_feed(s, 0, 100, 1);
    return s;
}

/* The culprit also inserts a good batch, which must arrive as if the bad one had never been offered. */
static void check_batch_refused(tarn_config config, const tarn_batch *bad, const char *cause) {
    stream s = filled_stream(config);
    if (is_culprit()) RETURNS(TARN_ERR_ARGUMENT, tarn_insert(s.sampler, bad));
    RETURNS(TARN_ERR_ARGUMENT, stream_batch(s, 100, 100));
    SAYS(s.sampler, "rank %d", ranks - 1);
    SAYS(s.sampler, "%s", cause);
    stream_feed(s, 200, 100, 1);
    CHECK(stream_verify(s, 300) == digest_of_run(MPI_COMM_WORLD, config, 100, 3));
    tarn_free(s.sampler);
}

#define CHECK_BATCH_REFUSED(config, good, field, value, cause)                                                         \
    do {                                                                                                               \
        tarn_batch bad = good;                                                                                         \
        bad.field = value;                                                                                             \
        check_batch_refused(config, &bad, cause);                                                                      \
    } while (0)

TEST(a_bad_batch_is_refused_whole_and_reported_on_all_ranks, ON_FEW) {
    const double weights[] = {1e9, 1e9, 1e9};
    tarn_config config = with_payload(tarn_config_of(10, 1), 8);
    tarn_batch good = tarn_batch_of(weights, 3, 1000);
    good.payloads = weights;
    FOR_VARIANTS(method, config, METHODS) check_batch_refused(method, NULL, "batch");
    CHECK_BATCH_REFUSED(config, good, struct_size, 0, "struct_size");
    CHECK_BATCH_REFUSED(config, good, weights, NULL, "weights");
    CHECK_BATCH_REFUSED(config, good, payloads, NULL, "payloads");
    CHECK_BATCH_REFUSED(config, good, weight_type, 2, "weight_type");
    CHECK_BATCH_REFUSED(config, good, id_type, 2, "id_type");
    CHECK_BATCH_REFUSED(config, good, first_id, UINT64_MAX - 1, "first_id");
    CHECK_BATCH_REFUSED(config, good, count, UINT64_MAX / 2, "");
    CHECK_BATCH_REFUSED(config, good, weight_stride, SIZE_MAX / 2 + 9, "");
    CHECK_BATCH_REFUSED(config, good, payload_stride, SIZE_MAX / 2 + 9, "");
    config.sampling = TARN_UNIFORM;
    check_batch_refused(config, &good, "uniform");
}

#define CHECK_GRID_REFUSED(config, good, field, value, cause)                                                          \
    do {                                                                                                               \
        tarn_grid bad_grid = *good.grid;                                                                               \
        bad_grid.field = value;                                                                                        \
        CHECK_BATCH_REFUSED(config, good, grid, &bad_grid, cause);                                                     \
    } while (0)

TEST(a_bad_grid_is_refused_whole_and_reported_on_all_ranks, ON_FEW) {
    const double weights[] = {1e9, 1e9, 1e9, 1e9, 1e9, 1e9, 1e9};
    const tarn_grid grid = {sizeof grid, 2, {3, 2}, {8, 32}, {1, 100}};
    tarn_config config = tarn_config_of(10, 1);
    tarn_batch good = tarn_batch_of(weights, 6, 1000);
    good.grid = &grid;
    CHECK_GRID_REFUSED(config, good, struct_size, 0, "sizeof(tarn_grid)");
    CHECK_GRID_REFUSED(config, good, struct_size, sizeof grid - 8, "sizeof(tarn_grid)");
    CHECK_GRID_REFUSED(config, good, dimensions, 9, "9 dimensions");
    CHECK_GRID_REFUSED(config, good, dimensions, (1ull << 32) + 2, "dimensions");
    CHECK_GRID_REFUSED(config, good, dimensions, 3, "count is 6, but the grid has 0 cells");
    CHECK_GRID_REFUSED(config, good, extents[0], (1ull << 63) + 3, "too many cells"); /* the product wraps to 6 */
    CHECK_GRID_REFUSED(config, good, weight_strides[0], 1, "weight_strides[0] is 1 bytes");
    CHECK_GRID_REFUSED(config, good, weight_strides[1], -4, "weight_strides[1] is -4 bytes");
    CHECK_GRID_REFUSED(config, good, weight_strides[0], INT64_MIN, "cannot be in memory");
    CHECK_GRID_REFUSED(config, good, weight_strides[1], INT64_MAX - 16, "cannot be in memory");
    CHECK_GRID_REFUSED(config, good, id_steps[0], 1ull << 63, "id_steps");
    CHECK_GRID_REFUSED(config, good, id_steps[1], UINT64_MAX - 1, "id_steps");
    CHECK_BATCH_REFUSED(config, good, first_id, UINT64_MAX - 101, "first_id");
    CHECK_BATCH_REFUSED(config, good, count, 7, "count is 7, but the grid has 6 cells");
    CHECK_BATCH_REFUSED(config, good, count, 0, "count is 0");
    CHECK_BATCH_REFUSED(config, good, weights, NULL, "weights");
    CHECK_BATCH_REFUSED(config, good, weight_stride, 16, "weight_stride");
    CHECK_BATCH_REFUSED(config, good, ids, weights, "both ids and a grid with id_steps");

    stream s = filled_stream(config);
    good.first_id = UINT64_MAX - 102;
    if (is_culprit()) OK(tarn_insert(s.sampler, &good));
    OK(tarn_select(s.sampler));
    sample all = whole_sample(s.sampler);
    CHECK(sample_has(all, UINT64_MAX));
    sample_free(all);
    tarn_free(s.sampler);
}

TEST(a_resampler_and_a_tracker_refuse_a_bad_grid, ON_FEW) {
    const tarn_grid grid = {sizeof grid, 2, {3, is_culprit() ? 3 : 2}, {8, 0}, {1, 100}};
    tarn_batch batch = tarn_batch_of((double[]){1, 2, 3}, 6, 0);
    batch.grid = &grid;
    tarn_resampler *resampler;
    OK(tarn_resampler_init(MPI_COMM_WORLD, 1, &resampler));
    tarn_resampling how = tarn_resampling_of(10);
    RETURNS(TARN_ERR_ARGUMENT, tarn_resample(resampler, &batch, &how, (uint32_t[6]){0}, NULL));
    RESAMPLER_SAYS(resampler, "rank %d: count is 6, but the grid has 9 cells", ranks - 1);
    tarn_resampler_free(resampler);

    tarn_tracker *tracker;
    OK(tarn_tracker_init(&tracker));
    RETURNS(is_culprit() ? TARN_ERR_ARGUMENT : TARN_OK, tarn_tracker_scan(tracker, &batch, NULL, 0, NULL));
    if (is_culprit()) SAYS(NULL, "the grid has 9 cells");
    tarn_tracker_free(tracker);
}

/* Each struct ends at a guard page. The batches are short, since those have a path of their own. */
TEST(a_batch_of_each_release_is_read_up_to_its_end, ON_1) {
    enum { COUNT = 5, BATCHES = 200 };
    guarded memory = guarded_alloc(sizeof(tarn_batch));
    FOR_VARIANTS(config, tarn_config_of(3, 1), KEYS) {
        FOR_EACH(size_t, size, offsetof(tarn_batch, id_offset), offsetof(tarn_batch, grid), sizeof(tarn_batch)) {
            stream s = stream_open(MPI_COMM_WORLD, config), twin = stream_open(MPI_COMM_WORLD, config);
            for (uint64_t first = 0; first < COUNT * BATCHES; first += COUNT) {
                double weights[COUNT];
                uint64_t ids[COUNT];
                for (uint64_t i = 0; i < COUNT; i++) weights[i] = ordinary_weight(ids[i] = first + i);
                tarn_batch batch = tarn_batch_of(weights, COUNT, first);
                batch.struct_size = size;
                batch.ids = first % 2 ? ids : NULL;
                OK(tarn_insert(s.sampler, memcpy(memory.end - size, &batch, size)));
                OK(stream_insert(twin, first, COUNT));
            }
            OK(tarn_select(s.sampler));
            OK(tarn_select(twin.sampler));
            CHECK(stream_verify(s, COUNT * BATCHES) == digest_of(twin.sampler));
            tarn_free(s.sampler);
            tarn_free(twin.sampler);
        }
    }
    guarded_free(memory);
}

TEST(a_binding_can_refuse_a_batch_for_all_ranks, ON_FEW) {
    stream s = filled_stream(tarn_config_of(10, 1));
    if (is_culprit()) RETURNS(TARN_ERR_ARGUMENT, tarn_fail_insert(s.sampler, "the arrays differ in length"));
    RETURNS(TARN_ERR_ARGUMENT, stream_batch(s, 100, 100));
    SAYS(s.sampler, "rank %d: the arrays differ in length", ranks - 1);
    stream_verify(s, 200);
    tarn_free(s.sampler);
}

TEST(a_bad_argument_to_gather_is_reported_on_all_ranks, ON_FEW) {
    stream s = filled_stream(tarn_config_of(10, 1));
    uint64_t before = digest_of(s.sampler);
    tarn_item items[10];
    size_t count = 0;
    FOR_EACH(int, root, ranks, -2, INT32_MAX) {
        RETURNS(TARN_ERR_ARGUMENT, tarn_gather_sample(s.sampler, is_culprit() ? root : 0, items, NULL, 10, NULL));
        SAYS(s.sampler, "root");
    }
    FOR_EACH(int, root, ranks - 1, TARN_ALL_RANKS) {
        RETURNS(TARN_ERR_ARGUMENT, tarn_gather_sample(s.sampler, root, is_culprit() ? NULL : items, NULL, 10, NULL));
        RETURNS(TARN_ERR_ARGUMENT, tarn_gather_sample(s.sampler, root, items, NULL, is_culprit() ? 9 : 10, &count));
        SAYS(s.sampler, "rank %d", ranks - 1);
        CHECK(count == 10);
    }
    CHECK(digest_of(s.sampler) == before);
    tarn_free(s.sampler);
}

TEST(ranks_that_disagree_in_a_collective_call_all_get_a_mismatch, ON_SEVERAL) {
    stream s = filled_stream(tarn_config_of(10, 1));
    uint64_t before = digest_of(s.sampler);
    tarn_item items[10];
    RETURNS(TARN_ERR_MISMATCH, tarn_gather_sample(s.sampler, rank, items, NULL, 10, NULL));
    SAYS(s.sampler, "root");
    RETURNS(TARN_ERR_MISMATCH, tarn_reset(s.sampler, (uint64_t)rank));
    SAYS(s.sampler, "seed");
    CHECK(digest_of(s.sampler) == before);
    tarn_free(s.sampler);
}

TEST(a_bad_argument_to_estimate_or_load_is_reported_on_all_ranks, ON_FEW) {
    stream s = filled_stream(tarn_config_of(30, 1));
    uint64_t before = digest_of(s.sampler);
    size_t count = tarn_local_size(s.sampler), size = 1;
    const double values[31] = {0};
    const void *null_part = NULL;
    tarn_estimate estimate;
    int bad = is_culprit();
    RETURNS(TARN_ERR_ARGUMENT, tarn_estimate_total(s.sampler, values, count + bad, &estimate));
    SAYS(s.sampler, "rank %d", ranks - 1);
    RETURNS(TARN_ERR_ARGUMENT, tarn_estimate_total(s.sampler, bad ? NULL : values, count, &estimate));
    RETURNS(TARN_ERR_ARGUMENT, tarn_estimate_total(s.sampler, values, count, bad ? NULL : &estimate));
    RETURNS(TARN_ERR_ARGUMENT, tarn_checkpoint_load(s.sampler, NULL, &size, (size_t)bad));
    RETURNS(TARN_ERR_ARGUMENT, tarn_checkpoint_load(s.sampler, &null_part, NULL, (size_t)bad));
    RETURNS(TARN_ERR_ARGUMENT, tarn_checkpoint_load(s.sampler, &null_part, &size, (size_t)bad));
    SAYS(s.sampler, "rank %d", ranks - 1);
    CHECK(digest_of(s.sampler) == before);
    tarn_free(s.sampler);
}

TEST(short_buffers_of_local_calls_are_refused, ON_1) {
    stream s = filled_stream(tarn_config_of(10, 1));
    size_t count = 0, size = tarn_checkpoint_size(s.sampler);
    guarded memory = guarded_alloc(size);
    RETURNS(TARN_ERR_ARGUMENT, tarn_local_sample(s.sampler, (tarn_item *)memory.end - 9, NULL, 9, &count));
    CHECK(count == 10);
    RETURNS(TARN_ERR_ARGUMENT, tarn_local_sample(s.sampler, NULL, NULL, 10, &count));
    RETURNS(TARN_ERR_ARGUMENT, tarn_checkpoint_save(s.sampler, memory.end - (size - 1), size - 1));
    SAYS(s.sampler, "%zu", size);
    RETURNS(TARN_ERR_ARGUMENT, tarn_checkpoint_save(s.sampler, NULL, size));
    RETURNS(TARN_ERR_ARGUMENT, tarn_get_stats(s.sampler, NULL));
    RETURNS(TARN_ERR_ARGUMENT, tarn_get_stats(s.sampler, &(tarn_stats){0}));
    OK(tarn_select(s.sampler));
    guarded_free(memory);
    tarn_free(s.sampler);
}

TEST(the_sample_cannot_be_read_between_insert_and_select, ON_FEW) {
    stream s = filled_stream(tarn_config_of(10, 1));
    tarn_item items[10];
    char part[4096];
    const double values[10] = {0};
    size_t count = tarn_local_size(s.sampler);
    if (is_culprit()) OK(stream_insert(s, 100, 100));
    tarn_status local = is_culprit() ? TARN_ERR_STATE : TARN_OK;
    RETURNS(local, tarn_local_sample(s.sampler, items, NULL, 10, NULL));
    RETURNS(local, tarn_checkpoint_save(s.sampler, part, sizeof part));
    RETURNS(TARN_ERR_STATE, tarn_estimate_total(s.sampler, values, count, &(tarn_estimate){0}));
    RETURNS(TARN_ERR_STATE, tarn_gather_sample(s.sampler, 0, items, NULL, 10, NULL));
    SAYS(s.sampler, "rank %d", ranks - 1);
    CHECK(tarn_size(s.sampler) == 10 && tarn_local_size(s.sampler) == count);
    OK(tarn_select(s.sampler));
    stream_verify(s, 200);
    tarn_free(s.sampler);
}

TEST(a_null_sampler_is_an_error_and_no_crash, ON_1) {
    tarn_batch batch = tarn_batch_of(NULL, 0, 0);
    tarn_stats stats = tarn_stats_of();
    tarn_estimate estimate;
    FOR_EACH(tarn_status, status, tarn_reset(NULL, 1), tarn_insert(NULL, &batch), tarn_select(NULL),
             tarn_process_batch(NULL, &batch), tarn_local_sample(NULL, NULL, NULL, 0, NULL),
             tarn_gather_sample(NULL, 0, NULL, NULL, 0, NULL), tarn_estimate_total(NULL, NULL, 0, &estimate),
             tarn_checkpoint_save(NULL, NULL, 0), tarn_checkpoint_load(NULL, NULL, NULL, 0),
             tarn_get_stats(NULL, &stats)) {
        RETURNS(TARN_ERR_ARGUMENT, status);
    }
    CHECK(tarn_size(NULL) == 0 && tarn_local_size(NULL) == 0 && tarn_payload_size(NULL) == 0);
    CHECK(tarn_checkpoint_size(NULL) == 0 && tarn_memory_required(NULL) == 0);
    tarn_free(NULL);
}
