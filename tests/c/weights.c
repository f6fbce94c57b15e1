/* Zero and invalid weights. */
#include "support/suite.h"

TEST(zero_weights_are_never_sampled, ON_FEW) {
    const double weights[] = {0, 10, 3, 0, -0.0}, zeros[1000] = {0};
    FOR_VARIANTS(config, tarn_config_of(4, 1), WAYS | KEYS) {
        tarn_sampler *sampler = open_sampler(MPI_COMM_WORLD, config);
        tarn_batch batch = tarn_batch_of(zeros, LENGTH(zeros), 100);
        OK(tarn_process_batch(sampler, &batch));
        CHECK(tarn_size(sampler) == 0);
        batch = tarn_batch_of(weights, rank == ranks - 1 ? LENGTH(weights) : 0, 0);
        OK(tarn_process_batch(sampler, &batch));
        sample s = whole_sample(sampler);
        CHECK(s.count == 2 && sample_has(s, 1) && sample_has(s, 2));
        CHECK(s.items[0].inclusion == 1 && s.items[1].inclusion == 1);
        sample_free(s);
        tarn_free(sampler);
    }
}

TEST(invalid_weights_are_reported_on_all_ranks, ON_ALL) {
    const double weights[] = {1, 1, INFINITY, NAN, -1};
    FOR_VARIANTS(config, tarn_config_of(4, 1), ranks < 8 ? WAYS | KEYS : METHODS) {
        stream s = stream_open(MPI_COMM_WORLD, config);
        int culprit = rank == ranks - 1;
        tarn_batch batch = tarn_batch_of(weights, culprit ? LENGTH(weights) : 0, 0);
        RETURNS(culprit ? TARN_ERR_WEIGHT : TARN_OK, tarn_insert(s.sampler, &batch));
        RETURNS(TARN_ERR_WEIGHT, tarn_select(s.sampler));
        SAYS(s.sampler, "rank %d", ranks - 1);
        SAYS(s.sampler, "index 2");
        SAYS(s.sampler, "inf");
        SAYS(s.sampler, "3 invalid");
        sample all = whole_sample(s.sampler);
        CHECK(all.count == 2 && sample_has(all, 0) && sample_has(all, 1));
        sample_free(all);
        stream_feed(s, 10, 100, 1);
        CHECK(tarn_size(s.sampler) == 4);
        tarn_free(s.sampler);
    }
}

TEST(ranks_with_different_invalid_weights_get_one_message, ON_SEVERAL) {
    tarn_sampler *sampler = open_sampler(MPI_COMM_WORLD, tarn_config_of(10, 1));
    tarn_batch batch = tarn_batch_of((double[]){1, -1.5 - rank}, 2, 2 * (uint64_t)rank);
    RETURNS(TARN_ERR_WEIGHT, tarn_process_batch(sampler, &batch));
    SAYS(sampler, "rank 0");
    SAYS(sampler, "-1.5");
    CHECK(same_on_all_ranks(digest_bytes(0, tarn_last_error(sampler), strlen(tarn_last_error(sampler)))));
    CHECK(tarn_size(sampler) == (uint64_t)ranks);
    tarn_free(sampler);
}

enum { N = STRETCH + 1000 };

/* The first batch makes the jump far longer than the second, but for the two neighbours of the invalid weight. */
static void check_invalid_inside_a_jump(tarn_sampler *sampler, uint32_t type, double invalid, uint64_t at) {
    static double doubles[N];
    static float floats[N];
    tarn_batch batch = tarn_batch_of((double[]){1e15, 1e15, 1e15, 1e15}, 4, N);
    OK(tarn_reset(sampler, at));
    OK(tarn_process_batch(sampler, &batch));
    FOR_EACH(double, neighbour, 1, 1e35) {
        for (uint64_t i = 0; i < N; i++) doubles[i] = i == at ? invalid : i == at - 1 || i == at + 1 ? neighbour : 1;
        for (uint64_t i = 0; i < N; i++) floats[i] = (float)doubles[i];
        batch = tarn_batch_of(doubles, rank == ranks - 1 ? N : 0, 0);
        batch.weight_type = type;
        if (type == TARN_F32) batch.weights = floats;
        RETURNS(TARN_ERR_WEIGHT, tarn_process_batch(sampler, &batch));
        SAYS(sampler, "rank %d", ranks - 1);
        SAYS(sampler, "index %" PRIu64, at);
    }
    sample s = whole_sample(sampler);
    CHECK(s.count == 2 && !sample_has(s, at));
    CHECK((at == 0 || sample_has(s, at - 1)) && (at == N - 1 || sample_has(s, at + 1)));
    sample_free(s);
}

TEST(invalid_weights_are_found_deep_inside_a_jump, ON_1 | ON_2 | NATIVE) {
    FOR_VARIANTS(config, tarn_config_of(2, 0), KERNELS | KEYS) {
        tarn_sampler *sampler = open_sampler(MPI_COMM_WORLD, config);
        FOR_EACH(uint32_t, type, TARN_F64, TARN_F32) {
            double least = type == TARN_F64 ? DBL_TRUE_MIN : FLT_TRUE_MIN;
            FOR_EACH(double, invalid, NAN, -NAN, INFINITY, -INFINITY, -1, -least) {
                FOR_EACH(uint64_t, at, 0, 255, 256, STRETCH - 1, STRETCH, N - 1) {
                    check_invalid_inside_a_jump(sampler, type, invalid, at);
                }
                for (uint64_t at = 2040; at < 2056; at++) check_invalid_inside_a_jump(sampler, type, invalid, at);
            }
        }
        tarn_free(sampler);
    }
}

static double sometimes_zero(uint64_t id) { return hash(id) % 7 == 0 ? 0 : ordinary_weight(id); }
static double sometimes_invalid(uint64_t id) { return hash(id) % 7 == 0 ? (id % 2 ? NAN : -3) : ordinary_weight(id); }

TEST(invalid_weights_lose_no_valid_item, ON_FEW) {
    FOR_VARIANTS(config, by_id(with_payload(tarn_config_of(50, 3), 4)), WAYS) {
        stream clean = stream_open(MPI_COMM_NULL, config), dirty = stream_open(MPI_COMM_WORLD, config);
        clean.weight = sometimes_zero;
        dirty.weight = sometimes_invalid;
        stream_feed(clean, 0, 1000, 2);
        RETURNS(TARN_ERR_WEIGHT, stream_batch(dirty, 0, 1000));
        RETURNS(TARN_ERR_WEIGHT, stream_batch(dirty, 1000, 1000));
        CHECK(stream_verify(dirty, 2000) == stream_verify(clean, 2000));
        tarn_free(clean.sampler);
        tarn_free(dirty.sampler);
    }
}
