/* A program for Tarn 0.2.0, on two ranks, that uses every function and field that is new in it. It relies only on what
 * is promised for all later releases. Its offers and its filter are inline, so with the stored headers it also shows
 * that the library still fills in their structs as they expect. */
#include <math.h>
#include <stdio.h>
#include <tarn_filter.h>
#include <tarn_mpi.h>

#define CHECK(condition) ((condition) ? (void)0 : fail(__LINE__, #condition))
#define OK(call) CHECK((call) == TARN_OK)

enum { N = 5000, K = 16, STEPS = 4 };

static int rank;

static void fail(int line, const char *condition) {
    fprintf(stderr, "rank %d, line %d: %s\n", rank, line, condition);
    MPI_Abort(MPI_COMM_WORLD, 1);
}

static uint64_t first_id(int step) { return (uint64_t)(2 * step + rank) * N; }
static double weight_of(uint64_t id) { return (double)(id % 5); }

/* An item's payload is its ID. */
static tarn_config config_with(uint32_t keys) {
    tarn_config config = tarn_config_of(K, 42);
    config.keys = keys;
    config.payload_size = sizeof(uint64_t);
    config.feeders = 2;
    return config;
}

static tarn_sampler *beside(tarn_sampler *other, uint32_t keys) {
    tarn_config config = config_with(keys);
    tarn_sampler *sampler;
    OK(tarn_init_beside(other, &config, &sampler));
    return sampler;
}

static void gather(tarn_sampler *sampler, tarn_item *items) {
    uint64_t payloads[K];
    size_t count;
    OK(tarn_gather_sample(sampler, TARN_ALL_RANKS, items, payloads, K, &count));
    CHECK(count == K);
    for (int i = 0; i < K; i++) CHECK(payloads[i] == items[i].id && items[i].weight == weight_of(items[i].id));
}

static void check_equal(tarn_sampler *sampler, const tarn_item *expected) {
    tarn_item items[K];
    gather(sampler, items);
    for (int i = 0; i < K; i++) CHECK(items[i].id == expected[i].id && items[i].inclusion == expected[i].inclusion);
}

static void fill(void *context, uint64_t index, void *payload) { *(uint64_t *)payload = *(uint64_t *)context + index; }

static void insert_step(tarn_sampler *sampler, int step) {
    static double weights[N];
    static uint64_t ids[N];
    uint64_t offset = first_id(step);
    for (int i = 0; i < N; i++) ids[i] = (uint64_t)i, weights[i] = weight_of(offset + ids[i]);
    tarn_batch batch = tarn_batch_of(weights, N, 0);
    batch.ids = ids, batch.id_offset = offset;
    batch.fill = fill, batch.fill_context = &offset;
    OK(tarn_feeder_insert(tarn_feeder_of(sampler, 1), &batch));
}

static void offer(tarn_sampler *sampler, uint64_t id) {
    uint64_t *payload = tarn_offer(tarn_feeder_of(sampler, id % 2), weight_of(id), id);
    if (payload) *payload = id;
}

/* With keys by ID, batches, offers and the filter give one sample. */
static void feed_in_every_way(tarn_sampler *by_batch) {
    tarn_sampler *by_offer = beside(by_batch, TARN_KEYS_BY_ID), *filtered = beside(by_batch, TARN_KEYS_BY_ID);
    tarn_sampler *jumps = beside(by_batch, TARN_KEYS_JUMP), *all[] = {by_batch, by_offer, filtered, jumps};
    int passed = 0;
    for (int step = 0; step < STEPS; step++) {
        tarn_filter filter;
        OK(tarn_get_filter(filtered, &filter));
        insert_step(by_batch, step);
        for (uint64_t id = first_id(step); id < first_id(step) + N; id++) {
            offer(by_offer, id);
            offer(jumps, id);
            if (tarn_filter_passes(filter, weight_of(id), id)) offer(filtered, id), passed++;
        }
        OK(tarn_select_many(all, 4));
    }
    CHECK(passed < 2 * N);

    tarn_item items[K];
    gather(by_batch, items);
    check_equal(by_offer, items);
    check_equal(filtered, items);
    gather(jumps, items);
    tarn_stats stats = tarn_stats_of();
    OK(tarn_get_stats(jumps, &stats));
    CHECK(stats.items_seen == STEPS * N && fabs(stats.weight_seen / (2.0 * STEPS * N) - 1) < 1e-6);

    CHECK(tarn_feeder_of(jumps, 2) == NULL);
    if (rank == 1) CHECK(tarn_feeder_fail(tarn_feeder_of(jumps, 0), "of the caller") == TARN_ERR_ARGUMENT);
    CHECK(tarn_select(jumps) == TARN_ERR_ARGUMENT);
    for (int i = 1; i < 4; i++) tarn_free(all[i]);
}

static void unite(tarn_sampler *whole, const tarn_item *expected) {
    tarn_sampler *halves[] = {beside(whole, TARN_KEYS_BY_ID), beside(whole, TARN_KEYS_BY_ID)};
    for (int step = 0; step < STEPS; step++) insert_step(halves[step % 2], step);
    OK(tarn_select_many(halves, 2));
    OK(tarn_absorb(halves[0], halves[1]));
    check_equal(halves[0], expected);
    tarn_free(halves[0]), tarn_free(halves[1]);
}

static void use_files(tarn_sampler *sampler, const tarn_item *expected) {
    tarn_sampler *restarted = beside(sampler, TARN_KEYS_BY_ID);
    CHECK(tarn_load(restarted, "missing.tarn") == TARN_ERR_FILE);
    OK(tarn_save(sampler, "stored.tarn"));
    OK(tarn_load(restarted, "stored.tarn"));
    check_equal(restarted, expected);
    tarn_free(restarted);

    const tarn_field field = {"again", 0, TARN_FIELD_U64, 1};
    OK(tarn_write(sampler, "stored.csv", &field, 1));
    if (rank != 0) return;
    unsigned long long id, again;
    FILE *file = fopen("stored.csv", "r");
    CHECK(file && fscanf(file, "id,weight,inclusion,again %llu,%*f,%*f,%llu", &id, &again) == 2);
    CHECK(id == expected[0].id && again == id);
    fclose(file);
}

static void track(const tarn_item *items) {
    tarn_tracker *tracker;
    OK(tarn_tracker_init(&tracker));
    OK(tarn_tracker_add(tracker, items, K));
    CHECK(tarn_tracker_size(tracker) == K && tarn_tracker_find(tracker, items[3].id) == 3);
    tarn_match matches[K];
    size_t count;
    tarn_batch everything = tarn_batch_of(NULL, 2 * STEPS * N, 0);
    OK(tarn_tracker_scan(tracker, &everything, matches, K, &count));
    CHECK(count == K);
    for (int i = 0; i < K; i++) CHECK(matches[i].index == items[matches[i].number].id);
    tarn_tracker_free(tracker);
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    tarn_config config = config_with(TARN_KEYS_BY_ID);
    tarn_sampler *sampler;
    tarn_item items[K];
    OK(tarn_init(MPI_COMM_WORLD, &config, &sampler));
    feed_in_every_way(sampler);
    gather(sampler, items);
    unite(sampler, items);
    use_files(sampler, items);
    track(items);
    tarn_free(sampler);
    if (rank == 0) printf("all calls work\n");
    return MPI_Finalize();
}
