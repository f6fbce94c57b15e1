/* Configurations that init refuses, and the limits. */
#include "support/suite.h"

/* The last rank passes `odd` and the others `usual`. */
static void check_refused(tarn_status status, tarn_config usual, const tarn_config *odd, const char *cause) {
    tarn_sampler *sampler = (tarn_sampler *)&usual;
    heap_watch(0);
    RETURNS(status, tarn_init(MPI_COMM_WORLD, rank == ranks - 1 ? odd : &usual, &sampler));
    SAYS(NULL, "%s", cause);
    CHECK(sampler == NULL && heap.peak <= 256 * KIB);
    if (status != TARN_ERR_ARGUMENT) return;
    SAYS(NULL, "rank %d", ranks - 1);
    CHECK(tarn_memory_required(odd) == 0);
    CHECK_THAT(rank < ranks - 1 || heap.calls == 0, "allocated before refusing \"%s\"", cause);
}

#define CHECK_REFUSED(status, usual, field, value)                                                                     \
    do {                                                                                                               \
        tarn_config odd = usual;                                                                                       \
        odd.field = value;                                                                                             \
        check_refused(status, usual, &odd, #field);                                                                    \
    } while (0)

static tarn_config usual_config(void) {
    tarn_config config = tarn_config_of(100, 1);
    config.selection = TARN_SELECT_PIVOTS;
    return config;
}

TEST(an_invalid_configuration_on_one_rank_is_refused_on_all, ON_FEW) {
    const tarn_config usual = usual_config();
    check_refused(TARN_ERR_ARGUMENT, usual, NULL, "config");
    CHECK_REFUSED(TARN_ERR_ARGUMENT, usual, struct_size, 0);
    CHECK_REFUSED(TARN_ERR_ARGUMENT, usual, k, 0);
    CHECK_REFUSED(TARN_ERR_ARGUMENT, usual, k_max, 99);
    CHECK_REFUSED(TARN_ERR_ARGUMENT, usual, sampling, 2);
    CHECK_REFUSED(TARN_ERR_ARGUMENT, usual, keys, 2);
    CHECK_REFUSED(TARN_ERR_ARGUMENT, usual, selection, 5);
    CHECK_REFUSED(TARN_ERR_ARGUMENT, usual, kernel, 1000);
    CHECK_REFUSED(TARN_ERR_ARGUMENT, usual, reserved, 1);
}

TEST(values_past_a_limit_are_refused_before_allocating, ON_FEW) {
    const tarn_config usual = usual_config();
    CHECK_REFUSED(TARN_ERR_ARGUMENT, usual, k, TARN_MAX_K + 1ull);
    CHECK_REFUSED(TARN_ERR_ARGUMENT, usual, k, UINT64_MAX);
    CHECK_REFUSED(TARN_ERR_ARGUMENT, usual, k_max, TARN_MAX_K + 1ull);
    CHECK_REFUSED(TARN_ERR_ARGUMENT, usual, k_max, UINT64_MAX);
    CHECK_REFUSED(TARN_ERR_ARGUMENT, usual, pivots, TARN_MAX_PIVOTS + 1);
    CHECK_REFUSED(TARN_ERR_ARGUMENT, usual, payload_size, TARN_MAX_PAYLOAD_SIZE + (size_t)1);
    CHECK_REFUSED(TARN_ERR_ARGUMENT, usual, payload_size, SIZE_MAX);
}

TEST(the_limits_themselves_work, ON_FEW) {
    tarn_config config = usual_config();
    CHECK(TARN_MAX_K >= 1000000000);
    config.pivots = TARN_MAX_PIVOTS;
    digest_of_run(MPI_COMM_WORLD, config, 1000, 3);
    config.k = config.k_max = TARN_MAX_K;
    digest_of_run(MPI_COMM_WORLD, config, 1000, 3);
    config.payload_size = TARN_MAX_PAYLOAD_SIZE;
    CHECK(tarn_memory_required(&config) / TARN_MAX_PAYLOAD_SIZE >= TARN_MAX_K);
    tarn_free(open_sampler(MPI_COMM_WORLD, config));
}

TEST(ranks_that_disagree_all_get_a_mismatch, ON_SEVERAL | ON_8) {
    const tarn_config usual = usual_config();
    CHECK_REFUSED(TARN_ERR_MISMATCH, usual, k, 101);
    CHECK_REFUSED(TARN_ERR_MISMATCH, usual, k_max, 200);
    CHECK_REFUSED(TARN_ERR_MISMATCH, usual, seed, 1 + (1ull << 63));
    CHECK_REFUSED(TARN_ERR_MISMATCH, usual, sampling, TARN_UNIFORM);
    CHECK_REFUSED(TARN_ERR_MISMATCH, usual, keys, TARN_KEYS_BY_ID);
    CHECK_REFUSED(TARN_ERR_MISMATCH, usual, selection, TARN_SELECT_GATHER);
    CHECK_REFUSED(TARN_ERR_MISMATCH, usual, pivots, 3);
    CHECK_REFUSED(TARN_ERR_MISMATCH, usual, payload_size, 8);
}

TEST(a_null_result_pointer_on_one_rank_is_refused_on_all, ON_FEW) {
    tarn_config config = usual_config();
    tarn_sampler *sampler = NULL;
    RETURNS(TARN_ERR_ARGUMENT, tarn_init(MPI_COMM_WORLD, &config, rank == ranks - 1 ? NULL : &sampler));
    CHECK(sampler == NULL);
    RETURNS(TARN_ERR_ARGUMENT, tarn_init_local(&config, NULL));
}

TEST(a_kernel_can_be_seen_and_forced, ON_1) {
    const char *const names[] = {"auto", "portable", "avx2", "avx512"};
    tarn_config config = usual_config();
    CHECK(tarn_kernel_available(TARN_KERNEL_PORTABLE) && !tarn_kernel_available(1000) && !tarn_kernel_name(1000));
#ifdef __x86_64__
    CHECK(!tarn_kernel_available(TARN_KERNEL_AVX2) == !__builtin_cpu_supports("avx2"));
#endif
    for (config.kernel = TARN_KERNEL_AUTO; config.kernel <= TARN_KERNEL_AVX512; config.kernel++) {
        tarn_sampler *sampler;
        CHECK(strcmp(tarn_kernel_name(config.kernel), names[config.kernel]) == 0);
        RETURNS(tarn_kernel_available(config.kernel) ? TARN_OK : TARN_ERR_ARGUMENT, tarn_init_local(&config, &sampler));
        if (!sampler) continue;
        uint32_t used = stats_of(sampler).kernel;
        if (config.kernel != TARN_KERNEL_AUTO)
            CHECK(used == config.kernel);
        else
            CHECK(used >= (tarn_kernel_available(TARN_KERNEL_AVX2) ? TARN_KERNEL_AVX2 : TARN_KERNEL_PORTABLE));
        tarn_free(sampler);
    }
}
