/* Payloads stay with their items. */
#include <sys/mman.h>

#include "support/suite.h"

/* Each item is likely to push out an earlier one, so payload slots are reused all the time. */
static double rising_weight(uint64_t id) { return ordinary_weight(id) * exp(id / 20.0); }

TEST(payloads_of_any_size_stay_with_their_items, ON_FEW) {
    FOR_EACH(size_t, size, 1, 7, 64, 8 * KIB + 1)
        FOR_EACH(uint64_t, k, 1, 2, 25) {
            FOR_VARIANTS(config, with_payload(tarn_config_of(k, 1), size), size < KIB ? MODES : 0) {
                stream s = stream_open(MPI_COMM_WORLD, config);
                CHECK(tarn_payload_size(s.sampler) == size);
                s.weight = rising_weight;
                stream_feed(s, 0, 150, 3);
                stream_verify(s, 450);
                tarn_free(s.sampler);
            }
        }
}

TEST(payloads_are_read_for_candidates_only, ON_1) {
    enum { N = 600, CANDIDATE = 333 };
    double weights[N];
    guarded pages = guarded_alloc(N * page_size());
    unsigned char *readable = pages.begin + CANDIDATE * page_size();
    CHECK(mprotect(pages.begin, N * page_size(), PROT_NONE) == 0);
    CHECK(mprotect(readable, page_size(), PROT_READ | PROT_WRITE) == 0);
    write_payload(1000 + CANDIDATE, readable, 16);
    for (int i = 0; i < N; i++) weights[i] = i == CANDIDATE ? 1e30 : i % 2 * 1e-30;

    FOR_VARIANTS(config, with_payload(tarn_config_of(5, 1), 16), KERNELS | KEYS) {
        stream s = stream_open(MPI_COMM_NULL, config);
        stream_feed(s, 0, 100, 1);
        tarn_batch batch = tarn_batch_of(weights, N, 1000);
        batch.payloads = pages.begin;
        batch.payload_stride = page_size();
        OK(tarn_process_batch(s.sampler, &batch));
        sample mine = local_sample(s.sampler);
        CHECK(mine.items[0].id == 1000 + CANDIDATE && memcmp(mine.payloads, readable, 16) == 0);
        sample_free(mine);
        tarn_free(s.sampler);
    }
    guarded_free(pages);
}
