/* tarn_absorb. The Rust suite tests the law of unions. */
#include "support/suite.h"

static stream run_of(tarn_config config, uint64_t first_id, uint64_t count) {
    stream s = stream_open(MPI_COMM_WORLD, config);
    stream_feed(s, first_id, count / 2, 2);
    return s;
}

TEST(a_union_by_id_is_a_single_run_and_allocates_nothing_in_the_callers_memory, ON_FEW) {
    FOR_VARIANTS(config, by_id(with_payload(tarn_config_of(100, 1), 20)), METHODS) {
        uint64_t expected = digest_of_run(MPI_COMM_WORLD, config, 1000, 3);
        tarn_config larger = config;
        larger.k = 250;
        stream from = run_of(larger, 1000, 1000);
        uint64_t before = digest_of(from.sampler);
        config.memory = test_alloc(1, config.memory_size = tarn_memory_required(&config));
        heap_watch(0);
        stream into = run_of(config, 0, 1000);
        OK(tarn_absorb(into.sampler, from.sampler));
        stream_feed(into, 2000, 1000, 1);
        CHECK(heap.calls == 0);
        CHECK(stream_verify(into, 3000) == expected && digest_of(from.sampler) == before);
        CHECK(sum_over_ranks(stats_of(into.sampler).items_seen) == 3000);
        tarn_free(into.sampler);
        tarn_free(from.sampler);
        test_free(config.memory);
    }
}

TEST(a_refused_absorb_changes_nothing, ON_FEW) {
    stream into = run_of(tarn_config_of(10, 1), 0, 100), from = run_of(tarn_config_of(10, 2), 100, 100);
    stream same_seed = run_of(tarn_config_of(10, 1), 100, 100);
    uint64_t before = digest_of(into.sampler);
    int odd = rank == ranks - 1;
    RETURNS(TARN_ERR_ARGUMENT, tarn_absorb(NULL, from.sampler));
    RETURNS(TARN_ERR_ARGUMENT, tarn_absorb(into.sampler, odd ? NULL : from.sampler));
    SAYS(into.sampler, "from is null");
    RETURNS(TARN_ERR_ARGUMENT, tarn_absorb(into.sampler, odd ? into.sampler : from.sampler));
    SAYS(into.sampler, "itself");
    RETURNS(TARN_ERR_MISMATCH, tarn_absorb(into.sampler, same_seed.sampler));
    SAYS(into.sampler, "seed 1");
    if (odd) tarn_offer(tarn_feeder_of(from.sampler, 0), 0, 200);
    RETURNS(TARN_ERR_STATE, tarn_absorb(into.sampler, from.sampler));
    CHECK(digest_of(into.sampler) == before);
    OK(tarn_select(from.sampler));
    OK(tarn_absorb(into.sampler, from.sampler));
    stream_verify(into, 200);
    FOR_EACH(stream, s, into, from, same_seed) tarn_free(s.sampler);
}

TEST(an_absorb_without_memory_changes_nothing, ON_FEW) {
    stream from = run_of(with_payload(tarn_config_of(3000, 2), 30), 10, 6000);
    tarn_status status = TARN_ERR_MEMORY;
    long call = 0;
    while (status != TARN_OK) {
        stream into = run_of(with_payload(tarn_config_of(3000, 1), 30), 0, 10);
        uint64_t before = digest_of(into.sampler);
        call++;
        heap_watch(rank == 0 ? call : 0);
        status = tarn_absorb(into.sampler, from.sampler);
        heap_watch(0);
        if (status == TARN_OK)
            stream_verify(into, 6010);
        else
            CHECK(status == TARN_ERR_MEMORY && digest_of(into.sampler) == before);
        tarn_free(into.sampler);
    }
    CHECK_THAT(call > 1, "no allocation was failed");
    tarn_free(from.sampler);
}
