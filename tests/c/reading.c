/* Reading a sampler: the gathered sample, statistics, names; and starting anew. */
#include "support/suite.h"

TEST(each_root_gathers_the_same_sample, ON_ALL) {
    stream s = stream_open(MPI_COMM_WORLD, with_payload(tarn_config_of(500, 1), 20));
    stream_feed(s, 0, 2000, 2);
    uint64_t expected = stream_verify(s, 4000);
    CHECK(same_on_all_ranks(expected));
    for (int root = 0; root < ranks; root++) {
        sample all = sample_alloc(s.sampler, 500);
        size_t count = 0;
        if (rank == root)
            OK(tarn_gather_sample(s.sampler, root, all.items, all.payloads, 500, &count));
        else
            OK(tarn_gather_sample(s.sampler, root, NULL, NULL, 0, &count));
        CHECK(count == 500 && (rank != root || digest_sample(all) == expected));
        sample_free(all);
    }
    tarn_free(s.sampler);
}

TEST(ranks_choose_for_themselves_whether_to_gather_payloads, ON_FEW) {
    stream s = stream_open(MPI_COMM_WORLD, with_payload(tarn_config_of(50, 1), 20));
    stream_feed(s, 0, 200, 1);
    sample expected = whole_sample(s.sampler), all = sample_alloc(s.sampler, 50);
    OK(tarn_gather_sample(s.sampler, TARN_ALL_RANKS, all.items, rank == 1 ? all.payloads : NULL, 50, NULL));
    CHECK(memcmp(all.items, expected.items, 50 * sizeof(tarn_item)) == 0);
    CHECK(rank != 1 || digest_sample(all) == digest_sample(expected));
    sample_free(all);
    sample_free(expected);
    tarn_free(s.sampler);
}

TEST(reading_does_not_change_the_run, ON_FEW) {
    FOR_VARIANTS(config, tarn_config_of(50, 1), MODES) {
        stream s = stream_open(MPI_COMM_WORLD, config);
        uint64_t digest = 0;
        for (uint64_t seen = 0; seen < 1000; seen += 200) {
            stream_feed(s, seen, 200, 1);
            parts_free(save_parts(s.sampler, ranks));
            digest = stream_verify(s, seen + 200);
        }
        CHECK(digest == digest_of_run(MPI_COMM_WORLD, config, 200, 5));
        tarn_free(s.sampler);
    }
}

TEST(reset_gives_a_sampler_as_good_as_new, ON_FEW) {
    FOR_VARIANTS(config, with_payload(tarn_config_of(50, 1), 4), METHODS | KEYS) {
        stream s = stream_open(MPI_COMM_WORLD, config);
        stream_feed(s, 0, 500, 3);
        uint64_t first = digest_of(s.sampler);
        tarn_batch unfinished = tarn_batch_of((double[]){1e9, NAN}, 2, 0);
        unfinished.payloads = "one two";
        RETURNS(TARN_ERR_WEIGHT, tarn_insert(s.sampler, &unfinished));
        OK(tarn_reset(s.sampler, config.seed = 2));
        CHECK(tarn_size(s.sampler) == 0 && stats_of(s.sampler).items_seen == 0 && isinf(stats_of(s.sampler).threshold));
        stream_feed(s, 0, 500, 3);
        uint64_t second = digest_of(s.sampler);
        CHECK(second != first && second == digest_of_run(MPI_COMM_WORLD, config, 500, 3));
        tarn_free(s.sampler);
    }
}

TEST(stats_describe_this_ranks_stream, ON_FEW) {
    FOR_VARIANTS(config, tarn_config_of(2, 1), KERNELS | KEYS) {
        tarn_sampler *sampler = open_sampler(MPI_COMM_WORLD, config);
        tarn_batch batch = tarn_batch_of((double[]){1, 0, NAN, 2, 4 + rank, -8}, 6, 6 * (uint64_t)rank);
        RETURNS(TARN_ERR_WEIGHT, tarn_process_batch(sampler, &batch));
        OK(tarn_select(sampler));
        tarn_stats stats = stats_of(sampler);
        CHECK(stats.items_seen == 6 && stats.weight_seen == 7 + rank && stats.selects == 2);
        CHECK(tarn_size(sampler) == 2 && stats.selections <= 1);
        CHECK(stats.insertions >= tarn_local_size(sampler) && stats.insertions <= 3);
        CHECK(stats.threshold > 0 && isfinite(stats.threshold) && stats.kernel == config.kernel);
        tarn_free(sampler);
    }
}

TEST(the_count_of_items_saturates, ON_1) {
    tarn_config config = tarn_config_of(5, 1);
    config.sampling = TARN_UNIFORM;
    tarn_sampler *sampler = open_sampler(MPI_COMM_NULL, config);
    tarn_batch batch = tarn_batch_of(NULL, UINT64_MAX, 1);
    for (int i = 0; i < 3; i++) OK(tarn_process_batch(sampler, &batch));
    CHECK(stats_of(sampler).items_seen == UINT64_MAX && tarn_size(sampler) == 5);
    tarn_free(sampler);
}

TEST(each_status_has_its_own_text, ON_1) {
    CHECK(strcmp(tarn_version(), TARN_VERSION_STRING) == 0);
    for (tarn_status a = -1; a <= TARN_ERR_FILE; a++) {
        CHECK(*tarn_strerror(a) != 0);
        for (tarn_status b = -1; b < a; b++) CHECK(strcmp(tarn_strerror(a), tarn_strerror(b)) != 0);
    }
}
