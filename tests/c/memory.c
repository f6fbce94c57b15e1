/* The bounds on memory, and samplers in the caller's memory. */
#include "support/suite.h"

static size_t bound_of(tarn_config config) {
    return 96 * largest_size(config) + 256 * KIB + 3 * largest_size(config) * config.payload_size / 2;
}

TEST(in_the_callers_memory_tarn_allocates_nothing, ON_FEW) {
    FOR_VARIANTS(config, with_payload(tarn_config_of(300, 1), 12), ranks < 3 ? METHODS | MODES : METHODS) {
        heap_watch(0);
        uint64_t expected = digest_of_tour(MPI_COMM_WORLD, config);
        CHECK_THAT(heap.calls > 0, "the spy does not see Tarn's allocations");

        config.memory_size = tarn_memory_required(&config);
        guarded memory = guarded_alloc(config.memory_size);
        config.memory = memory.end - config.memory_size;
        memset(config.memory, 0xa5, config.memory_size);
        heap_watch(0);
        CHECK(digest_of_tour(MPI_COMM_WORLD, config) == expected);
        CHECK(heap.calls == 0);
        guarded_free(memory);
    }
}

TEST(errors_allocate_nothing_either, ON_FEW) {
    tarn_config config = tarn_config_of(10, 1), invalid = tarn_config_of(0, 1);
    tarn_sampler *sampler;
    config.memory = invalid.memory = test_alloc(1, config.memory_size = tarn_memory_required(&config));
    heap_watch(0);
    RETURNS(TARN_ERR_ARGUMENT, tarn_init(MPI_COMM_WORLD, &invalid, &sampler));
    sampler = open_sampler(MPI_COMM_WORLD, config);
    tarn_batch batch = tarn_batch_of((double[]){-1e-300}, 1, 0);
    RETURNS(TARN_ERR_WEIGHT, tarn_process_batch(sampler, &batch));
    RETURNS(TARN_ERR_CHECKPOINT, tarn_checkpoint_load(sampler, (const void *[]){"junk"}, (size_t[]){4}, 1));
    tarn_free(sampler);
    CHECK(heap.calls == 0);
    test_free(config.memory);
}

TEST(the_callers_memory_may_have_any_alignment, ON_1) {
    tarn_config config = with_payload(tarn_config_of(50, 1), 3);
    uint64_t expected = digest_of_tour(MPI_COMM_NULL, config);
    config.memory_size = tarn_memory_required(&config);
    size_t size = config.memory_size + 128;
    unsigned char *buffer = test_alloc(1, size);
    for (size_t offset = 0; offset <= 64; offset++) {
        memset(buffer, 0xa5, size);
        config.memory = buffer + offset;
        CHECK(digest_of_tour(MPI_COMM_NULL, config) == expected);
        for (size_t i = 0; i < 128; i++) CHECK(buffer[i < offset ? i : i + config.memory_size] == 0xa5);
    }
    test_free(buffer);
}

TEST(a_short_buffer_on_one_rank_is_refused_on_all, ON_FEW) {
    tarn_config config = tarn_config_of(1000, 1);
    tarn_sampler *sampler;
    size_t required = tarn_memory_required(&config);
    config.memory = test_alloc(1, required);
    FOR_EACH(size_t, size, 0, 1, required / 2, required - 1) {
        config.memory_size = rank == ranks - 1 ? size : required;
        RETURNS(TARN_ERR_ARGUMENT, tarn_init(MPI_COMM_WORLD, &config, &sampler));
        SAYS(NULL, "%zu", required);
    }
    test_free(config.memory);
}

TEST(the_required_memory_keeps_the_bounds, ON_1) {
    for (uint64_t k = 1; k <= TARN_MAX_K / 2; k += 1 + k / 3) {
        FOR_VARIANTS(config, tarn_config_of(k, 1), METHODS | SIZES) {
            size_t bare = tarn_memory_required(&config);
            CHECK(bare > 0 && (bare <= bound_of(config) || config.selection == TARN_SELECT_GATHER));
            FOR_EACH(size_t, payload_size, 1, 24, 4099, MIB) {
                tarn_config loaded = with_payload(config, payload_size);
                size_t added = tarn_memory_required(&loaded) - bare;
                CHECK_THAT(added <= bound_of(loaded) - bound_of(config), "%zu bytes add %zu", payload_size, added);
            }
        }
    }
}

static void run_workload(workload w, tarn_config config) {
    tarn_sampler *sampler = open_sampler(MPI_COMM_WORLD, config);
    for (int step = 0; step < 4; step++) workload_step(w, sampler, config, step);
    sample_free(whole_sample(sampler));
    CHECK(tarn_size(sampler) >= config.k);
    tarn_free(sampler);
}

TEST(no_stream_passes_the_bound_or_overflows_the_callers_memory, ON_2 | NATIVE) {
    FOR_VARIANTS(config, by_id(tarn_config_of(12000, 1)), METHODS) {
        FOR_EACH(workload, w, RISING, WANDERING, WILD_SIZES, EQUAL_KEYS) {
            config.payload_size = w == WANDERING ? 100 : 0;
            config.memory_size = 0;
            config.memory = NULL;
            heap_watch(0);
            run_workload(w, config);
            int exempt = config.selection == TARN_SELECT_GATHER && rank == 0;
            CHECK_THAT(exempt || heap.peak <= bound_of(config), "%s: %zu bytes", workload_names[w], (size_t)heap.peak);

            config.memory = test_alloc(1, config.memory_size = tarn_memory_required(&config));
            run_workload(w, config);
            test_free(config.memory);
        }
    }
}

/* Here the constant part of the bound hides nothing. */
TEST(large_samples_and_payloads_keep_the_bound, ON_1 | NATIVE) {
    FOR_EACH(tarn_config, config, tarn_config_of(300000, 1), with_payload(tarn_config_of(1, 1), MIB),
             with_payload(tarn_config_of(3, 1), MIB), with_payload(tarn_config_of(1000, 1), 4096)) {
        heap_watch(0);
        run_workload(RISING, config);
        report("k = %6" PRIu64 ", payloads of %7zu: %.2f of the bound", config.k, config.payload_size,
               (double)heap.peak / bound_of(config));
        CHECK(heap.peak <= bound_of(config));
    }
}

TEST(memory_follows_what_the_rank_holds, ON_FEW) {
    heap_watch(0);
    stream s = stream_open(MPI_COMM_WORLD, with_payload(tarn_config_of(1000000000, 1), 100));
    stream_feed(s, 0, 1000, 3);
    stream_verify(s, 3000);
    CHECK(heap.peak <= 2 * bound_of(with_payload(tarn_config_of(3000, 1), 100)));
    size_t reported = stats_of(s.sampler).memory_bytes, held = heap.held;
    CHECK_THAT(reported <= held && reported >= held / 10 * 9, "%zu bytes reported and %zu held", reported, held);
    tarn_free(s.sampler);
}

static void fill_nothing(void *context, uint64_t index, void *payload) { (void)context, (void)index, (void)payload; }

TEST(a_long_batch_of_few_positive_weights_takes_little_memory, ON_1 | ON_2 | NATIVE) {
    enum { COUNT = 10000000 };
    double *weights = test_alloc(COUNT, sizeof *weights);
    for (int i = 0; i < COUNT; i++) weights[i] = i % (COUNT / 100) == 0;
    tarn_batch batch = tarn_batch_of(weights, COUNT, 0);
    batch.fill = fill_nothing;
    heap_watch(0);
    tarn_sampler *sampler = open_sampler(MPI_COMM_WORLD, with_payload(tarn_config_of(1000000, 1), 4096));
    OK(tarn_process_batch(sampler, &batch));
    CHECK_THAT(tarn_local_size(sampler) == 100 && heap.peak < 2 * MIB, "%zu bytes", (size_t)heap.peak);
    tarn_free(sampler);
    test_free(weights);
}

/* The mappings of this process that are marked for huge pages. */
static int marked_for_huge_pages(void) {
    FILE *mappings = fopen("/proc/self/smaps", "r");
    CHECK(mappings);
    int marked = 0;
    for (char line[1024]; fgets(line, sizeof line, mappings);)
        marked += strstr(line, "VmFlags:") && strstr(line, " hg");
    fclose(mappings);
    return marked;
}

/* Once glibc has freed a large block, it takes the next ones from the heap that the host uses too. */
TEST(no_advice_on_huge_pages_outlives_a_sampler, ON_1 | NATIVE) {
    test_free(test_alloc(30, MIB));
    int before = marked_for_huge_pages();
    stream s = stream_open(MPI_COMM_WORLD, tarn_config_of(100000, 1));
    stream_feed(s, 0, 300000, 1);
    void *keeps_the_heap_long = test_alloc(20, MIB);
    report("%d mappings are marked for huge pages while it lives", marked_for_huge_pages() - before);
    tarn_free(s.sampler);
    CHECK(marked_for_huge_pages() == before);
    test_free(keeps_the_heap_long);
}
