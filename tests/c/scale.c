/* Runs far beyond the usual size. */
#include "support/suite.h"

/* Weights rise slowly, so that the reservoir keeps turning over until the end. */
static void check_flat_memory(uint64_t batches) {
    tarn_sampler *sampler = open_sampler(MPI_COMM_WORLD, with_payload(tarn_config_of(100, 1), sizeof(uint64_t)));
    double weight = 1, growth = exp(500.0 / batches);
    size_t early_peak = 0;
    heap_watch(0);
    for (uint64_t step = 0; step < batches; step++, weight *= growth) {
        tarn_batch batch = tarn_batch_of(&weight, 1, step * ranks + rank);
        batch.payloads = &step;
        OK(tarn_process_batch(sampler, &batch));
        if (step == batches / 100) early_peak = heap.peak;
    }
    CHECK(stats_of(sampler).selects == batches && stats_of(sampler).insertions > 10000);
    CHECK_THAT(heap.peak == early_peak, "memory grew from %zu to %zu bytes", early_peak, (size_t)heap.peak);
    tarn_free(sampler);
}

TEST(memory_is_flat_over_ten_million_batches, ON_1 | NATIVE) { check_flat_memory(10000000); }

TEST(memory_is_flat_while_ranks_communicate, ON_2 | NATIVE) { check_flat_memory(100000); }

/* Work is counted and not timed. The paper expects k (1 + ln(n / k)) insertions if every item sees a fresh threshold;
 * a reservoir that is pruned only when it is full may take up to twice that. A guessed threshold can at best make each
 * batch count as k items. */
TEST(work_and_memory_grow_as_the_algorithm_says, ON_1 | NATIVE) {
    enum { LONGEST = 10000000 };
    double *weights = test_alloc(LONGEST, sizeof *weights);
    const struct {
        uint64_t k, batch, batches;
    } runs[] = {{1000, 10000, 100}, {1000000, 1000000, 2}, {1000, LONGEST, 5}, {1000, 10000, 20000}};
    for (uint64_t i = 0; i < LONGEST; i++) weights[i] = ordinary_weight(i);
    for (size_t i = 0; i < LENGTH(runs); i++)
        FOR_VARIANTS(config, tarn_config_of(runs[i].k, 1), KEYS | SAMPLINGS) {
            heap_watch(0);
            tarn_sampler *sampler = open_sampler(MPI_COMM_NULL, config);
            for (uint64_t step = 0; step < runs[i].batches; step++) {
                tarn_batch batch = batch_for(config, weights, runs[i].batch, step * runs[i].batch);
                OK(tarn_process_batch(sampler, &batch));
            }
            double expected = config.k * (1 + log((double)(runs[i].batch * runs[i].batches) / config.k));
            double least = config.k * (1 + log((double)runs[i].batches));
            double insertions = (double)stats_of(sampler).insertions;
            CHECK_THAT(insertions > least / 2 && insertions < 2 * expected, "%g for %g", insertions, expected);
            CHECK(heap.peak <= 96 * config.k + 256 * KIB);
            tarn_free(sampler);
        }
    test_free(weights);
}

static void stamp(uint64_t *payload, uint64_t id) {
    for (size_t i = 0; i < MIB / sizeof *payload; i++) payload[i] = id << 32 | i;
}

TEST(a_gathered_sample_of_more_than_2_gib_arrives_whole, ON_2 | NATIVE) {
    enum { K = 2060 };
    tarn_sampler *sampler = open_sampler(MPI_COMM_WORLD, with_payload(tarn_config_of(K, 1), MIB));
    uint64_t *payload = test_alloc(1, MIB);
    for (uint64_t id = (uint64_t)rank; id < K; id += ranks) {
        tarn_batch batch = tarn_batch_of((double[]){1}, 1, id);
        stamp(payload, id);
        batch.payloads = payload;
        OK(tarn_insert(sampler, &batch));
    }
    OK(tarn_select(sampler));

    size_t count;
    char seen[K] = {0};
    sample s = sample_alloc(sampler, rank == 1 ? K : 0);
    OK(tarn_gather_sample(sampler, 1, s.items, s.payloads, s.count, &count));
    CHECK(count == K);
    for (size_t i = 0; i < s.count; i++) {
        CHECK(s.items[i].id < K && !seen[s.items[i].id]++);
        stamp(payload, s.items[i].id);
        CHECK(memcmp(s.payloads + i * MIB, payload, MIB) == 0);
    }
    sample_free(s);
    test_free(payload);
    tarn_free(sampler);
}
