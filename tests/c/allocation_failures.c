/* Each allocation fails in turn, on one rank. */
#include "support/suite.h"

static void check_same_error_everywhere(tarn_status status, const tarn_sampler *sampler, int victim) {
    RETURNS(TARN_ERR_MEMORY, status);
    SAYS(sampler, "rank %d", victim);
    SAYS(sampler, "memory");
}

/* Returns whether the failing call was reached. After a failure, reset must give a sampler as good as new. */
static int live_through_failure(tarn_config config, int victim, long call, uint64_t expected) {
    stream s = {NULL, config, ranks, ordinary_weight};
    uint64_t digest = 0;
    heap_watch(rank == victim ? call : 0);
    tarn_status status = tarn_init(MPI_COMM_WORLD, &config, &s.sampler);
    if (status == TARN_OK) status = stream_tour(s, &digest);
    int reached = max_over_ranks(rank == victim && heap.calls >= call) != 0;
    heap_watch(0);

    CHECK(same_on_all_ranks((uint64_t)status) && (reached || status == TARN_OK));
    if (status != TARN_OK) check_same_error_everywhere(status, s.sampler, victim);
    if (status != TARN_OK && s.sampler) {
        OK(tarn_reset(s.sampler, config.seed));
        OK(stream_tour(s, &digest));
    }
    CHECK(!s.sampler || digest == expected);
    tarn_free(s.sampler);
    CHECK_THAT(heap.held == 0 && mpi.handles == 0, "a leak after allocation %ld failed", call);
    return reached;
}

TEST(each_allocation_may_fail, ON_1 | ON_2) {
    FOR_VARIANTS(config, with_payload(tarn_config_of(400, 1), 16), ranks == 1 ? KEYS | SAMPLINGS : METHODS) {
        uint64_t expected = digest_of_tour(MPI_COMM_WORLD, config);
        for (int victim = 0; victim < ranks; victim++) {
            long call = 1;
            while (live_through_failure(config, victim, call, expected)) call++;
            CHECK_THAT(call > 2, "the spy saw no allocation after init");
        }
    }
}

TEST(a_lost_stream_stays_lost_until_it_is_restored, ON_FEW) {
    stream s = stream_open(MPI_COMM_WORLD, tarn_config_of(100000, 1));
    stream_feed(s, 0, 10, 1);
    uint64_t saved = digest_of(s.sampler);
    parts p = save_parts(s.sampler, ranks);

    heap_watch(rank == ranks - 1 ? 1 : 0);
    check_same_error_everywhere(stream_batch(s, 10, 30000), s.sampler, ranks - 1);
    heap_watch(0);
    RETURNS(TARN_ERR_MEMORY, stream_batch(s, 40000, 10));
    sample room = sample_alloc(s.sampler, s.config.k);
    RETURNS(TARN_ERR_MEMORY, tarn_gather_sample(s.sampler, 0, room.items, NULL, room.count, NULL));
    RETURNS(TARN_ERR_MEMORY, tarn_local_sample(s.sampler, room.items, NULL, room.count, NULL));
    sample_free(room);

    OK(load_parts(s.sampler, ranks, &p, 0));
    CHECK(digest_of(s.sampler) == saved);
    parts_free(p);
    tarn_free(s.sampler);
}

TEST(a_load_that_runs_out_of_memory_changes_nothing, ON_FEW) {
    tarn_config config = with_payload(tarn_config_of(5000, 1), 8);
    stream source = stream_open(MPI_COMM_WORLD, config);
    stream_feed(source, 0, 10000, 1);
    parts p = save_parts(source.sampler, ranks);
    for (long call = 1, loaded = 0; !loaded; call++) {
        stream s = stream_open(MPI_COMM_WORLD, config);
        stream_feed(s, 0, 10, 1);
        uint64_t before = digest_of(s.sampler);
        heap_watch(rank == ranks - 1 ? call : 0);
        tarn_status status = load_parts(s.sampler, ranks, &p, 0);
        heap_watch(0);
        loaded = status == TARN_OK;
        if (!loaded) check_same_error_everywhere(status, s.sampler, ranks - 1);
        CHECK(digest_of(s.sampler) == (loaded ? digest_of(source.sampler) : before) && (call > 1 || !loaded));
        tarn_free(s.sampler);
    }
    parts_free(p);
    tarn_free(source.sampler);
}

/* The other rank finds nothing, so the first batch goes through all its guesses. */
TEST(memory_may_run_out_on_the_only_rank_with_items_in_a_first_batch, ON_2) {
    enum { COUNT = 20000 };
    static double weights[COUNT];
    for (int i = 0; i < COUNT; i++) weights[i] = ordinary_weight(i);
    tarn_sampler *sampler = open_sampler(MPI_COMM_WORLD, tarn_config_of(100, 1));
    tarn_batch batch = tarn_batch_of(weights, rank == 0 ? COUNT : 0, 0);
    heap_watch(rank == 0 ? 1 : 0);
    RETURNS(TARN_ERR_MEMORY, tarn_process_batch(sampler, &batch));
    heap_watch(0);
    tarn_free(sampler);
}
