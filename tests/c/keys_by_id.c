/* With TARN_KEYS_BY_ID the sample is a function of the seed and the set of items. */
#include "support/suite.h"

enum { N = 2003 }; /* a prime, so that every multiplier is a permutation */

/* Items come in another order, in pieces of random length on random ranks, with selects at random. */
static uint64_t digest_of_random_deal(stream s, uint64_t deal) {
    enum { PIECE = 50 };
    uint64_t multiplier = 1 + hash(deal) % (N - 1);
    for (uint64_t at = 0, count; at < N; at += count) {
        uint64_t random = hash(deal * N + at), ids[PIECE];
        double weights[PIECE];
        unsigned char payloads[PIECE][8];
        for (count = 0; count <= random % PIECE && at + count < N; count++) {
            ids[count] = (at + count) * multiplier % N;
            weights[count] = s.weight(ids[count]);
            write_payload(ids[count], payloads[count], 8);
        }
        tarn_batch batch = batch_for(s.config, weights, count, 0);
        batch.ids = ids;
        batch.payloads = payloads;
        if ((int)(random >> 32 & 0xffff) % s.ranks == rank) OK(tarn_insert(s.sampler, &batch));
        if (random >> 60 == 0) OK(tarn_select(s.sampler));
    }
    OK(tarn_select(s.sampler));
    return digest_of(s.sampler);
}

TEST(the_sample_is_the_same_for_any_ranks_order_and_batches, ON_ALL) {
    uint64_t deal = 0;
    FOR_VARIANTS(mode, by_id(with_payload(tarn_config_of(100, 5), 8)), SAMPLINGS) {
        uint64_t expected = digest_of_run(MPI_COMM_NULL, mode, N, 1);
        FOR_VARIANTS(config, mode, ranks < 8 ? WAYS : METHODS) {
            int rank_count = ranks < 8 ? ranks : 4 + (int)(deal % 5);
            deal++;
            if (rank >= rank_count) continue;
            stream s = stream_open(first_ranks(rank_count), config);
            CHECK(digest_of_random_deal(s, deal) == expected);
            tarn_free(s.sampler);
        }
    }
}

enum { IDS = 8 };

static uint64_t first_drawn(tarn_sampler *sampler, uint64_t seed, uint64_t stride, uint64_t offset) {
    uint64_t ids[IDS];
    tarn_item item;
    for (uint64_t i = 0; i < IDS; i++) ids[i] = offset + i * stride;
    tarn_batch batch = tarn_batch_of((double[IDS]){1, 2, 3, 4, 1, 2, 3, 4}, IDS, 0);
    batch.ids = ids;
    OK(tarn_reset(sampler, seed));
    OK(tarn_process_batch(sampler, &batch));
    OK(tarn_local_sample(sampler, &item, NULL, 1, NULL));
    return (item.id - offset) / stride;
}

/* Draws with neighbouring seeds follow the law and are independent, also if the IDs shift against the seed. */
TEST(regular_ids_and_neighbouring_seeds_give_independent_samples, ON_1 | NATIVE) {
    tarn_sampler *sampler = open_sampler(MPI_COMM_NULL, by_id(tarn_config_of(1, 0)));
    double probabilities[IDS * IDS];
    for (int cell = 0; cell < IDS * IDS; cell++) probabilities[cell] = (1 + cell / IDS % 4) * (1 + cell % 4) / 400.0;
    FOR_EACH(uint64_t, stride, 1, 1 << 10, 1ull << 32, 1ull << 61)
        FOR_EACH(uint64_t, shift, 0, 1) {
            long counts[IDS * IDS] = {0};
            for (uint64_t seed = 0; seed < 40000; seed += 2) {
                counts[first_drawn(sampler, seed, stride, shift) * IDS + first_drawn(sampler, seed + 1, stride, 0)]++;
            }
            CHECK_THAT(plausible_counts(counts, probabilities, IDS * IDS), "stride %" PRIu64, stride);
        }
    tarn_free(sampler);
}

TEST(a_repeated_id_is_kept_as_often_as_it_came, ON_FEW) {
    FOR_VARIANTS(config, by_id(tarn_config_of(3 * (uint64_t)ranks, 1)), METHODS) {
        stream s = stream_open(MPI_COMM_WORLD, config);
        for (int copy = 0; copy < 3; copy++) {
            OK(stream_insert(s, 0, 100));
            OK(tarn_select(s.sampler));
        }
        sample all = whole_sample(s.sampler);
        CHECK(all.count == config.k);
        for (size_t i = 1; i < all.count; i++) CHECK(all.items[i].id == all.items[0].id);
        sample_free(all);
        tarn_free(s.sampler);
    }
}
