/* Results do not depend on the host's floating-point mode, and the mode is left as found. */
#include <fenv.h>

#include "support/float_modes.h"
#include "support/suite.h"

static double extreme_weight(uint64_t id) {
    static const double weights[] = {0, 1e-320, 0, 5e-324, 1e-310, 0, 3e-320};
    return id % 97 == 0 ? 1e308 : weights[id % LENGTH(weights)];
}

/* Invalid weights, among them signalling NaNs, and subnormal floats. The digest covers the message. */
static uint64_t digest_of_bad_bits(tarn_sampler *sampler) {
    uint64_t doubles[300] = {[70] = 1ull << 63 | 1, [150] = 0x7ff0000000000001, [299] = 0x7ff0000000000000};
    uint32_t floats[300] = {[70] = 0x7f800001, [150] = 1u << 31 | 1, [200] = 1, [201] = 77, [299] = 0x7f7fffff};
    uint64_t digest = 0;
    OK(tarn_reset(sampler, 1));
    FOR_EACH(uint32_t, type, TARN_F64, TARN_F32) {
        tarn_batch batch = tarn_batch_of(NULL, 300, 300 * (uint64_t)rank);
        batch.weight_type = type;
        batch.weights = type == TARN_F64 ? (void *)doubles : (void *)floats;
        RETURNS(TARN_ERR_WEIGHT, tarn_process_batch(sampler, &batch));
        digest = digest_bytes(digest, tarn_last_error(sampler), strlen(tarn_last_error(sampler)));
    }
    return digest ^ digest_of(sampler);
}

static uint64_t digest_in_mode(tarn_config config, float_mode m) {
    weight_of *const weights[] = {ordinary_weight, any_weight, extreme_weight};
    uint64_t all = 0, digest;
    const uint64_t control = enter_mode(m);

    stream s = stream_open(MPI_COMM_WORLD, config);
    for (size_t i = 0; i < LENGTH(weights); i++) {
        s.weight = weights[i];
        OK(tarn_reset(s.sampler, config.seed));
        OK(stream_tour(s, &digest));
        tarn_stats stats = stats_of(s.sampler);
        all = digest_bytes(all ^ digest, &stats.threshold, sizeof(double));
        all = digest_bytes(all, &stats.weight_seen, sizeof(double));
    }
    if (config.sampling == TARN_WEIGHTED) all ^= digest_of_bad_bits(s.sampler);
    tarn_free(s.sampler);

    leave_mode(m, control);
    return all;
}

TEST(the_floating_point_mode_changes_nothing_and_is_not_changed, ON_1 | ON_2 | NATIVE) {
    FOR_VARIANTS(config, tarn_config_of(100, 1), ranks == 1 ? KERNELS | MODES : METHODS | KEYS) {
        uint64_t expected = digest_in_mode(config, default_float_mode);
        for (size_t i = 0; i < FLOAT_MODES; i++) {
            float_mode m = float_modes[(i + rank) % FLOAT_MODES]; /* ranks need not agree on it either */
            CHECK_THAT(digest_in_mode(config, m) == expected, "mode %zu on rank 0", i);
        }
    }
}

TEST(exception_flags_that_the_host_raised_stay_raised, ON_1 | NATIVE) {
    volatile double zero = 0, infinite = 1 / zero;
    digest_of_tour(MPI_COMM_WORLD, tarn_config_of(10, 1));
    CHECK(isinf(infinite) && fetestexcept(FE_DIVBYZERO));
    fesetenv(FE_DFL_ENV);
}
