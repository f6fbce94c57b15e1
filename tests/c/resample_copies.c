/* tarn_resample: the copies and the outcome. The core's tests have their exact distribution. */
#include "support/float_modes.h"
#include "support/suite.h"

enum { ITEMS = 700, SIZE = 333 };

/* The magnitude of a weight. Logarithms are first raised by 1000, which brings them into the range of doubles. */
static double magnitude(double weight, uint32_t scale) {
    return scale == TARN_LOG_WEIGHTS ? exp(weight + 1000) : fabs(weight);
}

static int is_near(double value, double expected) { return fabs(value - expected) <= 1e-12 * expected; }

/* The level of thinning is where the chances add up to the size. */
static void check_against_definition(population p, tarn_resampling how) {
    const double level = magnitude(p.outcome.level, how.scale);
    double total = 0, squares = 0, expected_copies = 0, total_after = 0;
    uint64_t copies = 0;
    for (size_t i = 0; i < p.count; i++) {
        const double w = magnitude(p.weights[i], how.scale), after = tarn_copy_weight(&how, &p.outcome, p.weights[i]);
        const double expected = how.goal == TARN_THIN ? fmin(1, w / level) : w / level;
        CHECK_THAT(fabs(p.copies[i] - expected) < 1, "%u copies for %g", p.copies[i], expected);
        CHECK(how.scale != TARN_SIGNED_WEIGHTS || w == 0 || (after < 0) == (p.weights[i] < 0));
        total += w;
        squares += w * w;
        expected_copies += expected;
        total_after += p.copies[i] * magnitude(after, how.scale);
        copies += p.copies[i];
    }
    CHECK(copies == how.size && p.outcome.size == how.size && is_near(expected_copies, how.size));
    CHECK(is_near(magnitude(p.outcome.total, how.scale), total) && is_near(total_after, total));
    CHECK(fabs(p.outcome.effective_size * squares / (total * total) - 1) < 1e-10);
}

TEST(copies_are_rounded_expectations_and_conserve_the_weight, ON_1) {
    FOR_EACH(uint32_t, scale, SCALES)
        FOR_EACH(uint64_t, size, 1, SIZE, ITEMS * 6 / 7 - 1)
            FOR_EACH(tarn_resampling, how, GOALS_AND_SCHEMES(size)) {
                how.scale = scale;
                population p = resampled_alone(ITEMS, weights_in_scale[scale], how);
                check_against_definition(p, how);
                population_free(p);
            }
}

TEST(thinning_keeps_all_items_that_have_a_weight_if_they_are_few, ON_1) {
    FOR_EACH(uint32_t, scale, SCALES)
        FOR_EACH(uint64_t, size, ITEMS * 6 / 7, 5 * ITEMS) {
            tarn_resampling how = resampling(size, TARN_THIN, TARN_PIVOTAL);
            how.scale = scale;
            population p = resampled_alone(ITEMS, weights_in_scale[scale], how);
            CHECK(p.outcome.size == ITEMS * 6 / 7 && magnitude(p.outcome.level, scale) == 0);
            for (size_t i = 0; i < ITEMS; i++) {
                CHECK(p.copies[i] == (magnitude(p.weights[i], scale) > 0));
                CHECK(!p.copies[i] || tarn_copy_weight(&how, &p.outcome, p.weights[i]) == p.weights[i]);
            }
            population_free(p);
        }
}

static void check_is_part_of(population whole, population p) {
    CHECK(digest_outcome(p.outcome) == digest_outcome(whole.outcome));
    for (size_t i = 0; i < p.count; i++) CHECK_THAT(p.copies[i] == whole.copies[p.first + i], "item %zu", p.first + i);
}

static void check_cuts_agree(tarn_resampler *resampler, size_t count, weight_of *weight, tarn_resampling how) {
    static uint64_t generation;
    how.generation = ++generation;
    population whole = resampled_alone(count, weight, how);
    for (cut c = EVENLY; c <= LAST_CUT; c++) {
        population p = population_of(count, weight, c, rank, ranks);
        how.kernel = (rank + c) % 2 ? TARN_KERNEL_PORTABLE : TARN_KERNEL_AUTO; /* ranks need not agree on it */
        OK(population_resample(&p, resampler, how));
        check_is_part_of(whole, p);
        population_free(p);
    }
    population_free(whole);
}

TEST(every_cut_gives_the_bits_of_one_process, ON_ALL) {
    tarn_resampler *resampler = open_resampler(MPI_COMM_WORLD);
    FOR_EACH(tarn_resampling, how, GOALS_AND_SCHEMES(SIZE)) {
        check_cuts_agree(resampler, ITEMS, any_weight, how);
        check_cuts_agree(resampler, 2, ordinary_weight, how);
        FOR_EACH(uint32_t, scale, SCALES) {
            how.scale = scale;
            check_cuts_agree(resampler, ITEMS, weights_in_scale[scale], how);
        }
    }
    tarn_resampler_free(resampler);
}

/* The weights end at a guard page, or begin a byte after one. The gaps hold NaNs. */
static tarn_batch lay_out(population p, guarded room, uint32_t type, size_t gap, int at_end) {
    const size_t width = type == TARN_F32 ? sizeof(float) : sizeof(double), extent = p.count * (width + gap) - gap;
    unsigned char *start = at_end ? room.end - extent : room.begin + 1;
    memset(start, 0xff, extent);
    for (size_t i = 0; i < p.count; i++) {
        const float narrow = (float)p.weights[i];
        memcpy(start + i * (width + gap), type == TARN_F32 ? (const void *)&narrow : &p.weights[i], width);
    }
    tarn_batch batch = tarn_batch_of(NULL, p.count, 0);
    batch.weights = start;
    batch.weight_type = type;
    batch.weight_stride = gap ? width + gap : 0;
    return batch;
}

static void check_layouts_agree(tarn_resampler *resampler, size_t count, tarn_resampling how) {
    population whole = resampled_alone(count, weights_in_scale[how.scale], how);
    population p = population_of(count, weights_in_scale[how.scale], EVENLY, 0, 1);
    const guarded room = guarded_alloc(32 * count + 1), copies = guarded_alloc(count * sizeof *p.copies);
    population result = {0, count, NULL, (uint32_t *)copies.end - count, tarn_outcome_of()};
    FOR_EACH(uint32_t, type, TARN_F64, TARN_F32)
        FOR_EACH(size_t, gap, 0, 3, 8, 24)
            FOR_EACH(int, at_end, 0, 1) {
                const tarn_batch batch = lay_out(p, room, type, gap, at_end);
                memset(result.copies, 0xff, count * sizeof *result.copies);
                OK(tarn_resample(resampler, &batch, &how, result.copies, &result.outcome));
                check_is_part_of(whole, result);
            }
    guarded_free(room);
    guarded_free(copies);
    population_free(p);
    population_free(whole);
}

TEST(every_layout_and_kernel_gives_the_same_copies, ON_1) {
    tarn_resampler *resampler = open_resampler(MPI_COMM_NULL);
    FOR_VARIANTS(config, tarn_config_of(1, 1), KERNELS)
        FOR_EACH(uint32_t, scale, SCALES)
            FOR_EACH(size_t, count, 1, 19, 256, 531) {
                tarn_resampling how = resampling(1 + count / 3, count % 2 ? TARN_THIN : TARN_EQUALIZE, TARN_PIVOTAL);
                how.generation = count;
                how.scale = scale;
                how.kernel = config.kernel;
                check_layouts_agree(resampler, count, how);
            }
    tarn_resampler_free(resampler);
}

static double one(uint64_t index) { return (void)index, 1; }
static double zero(uint64_t index) { return (void)index, 0; }

static void never_fill(void *context, uint64_t index, void *payload) {
    (void)context, (void)index, (void)payload;
    CHECK_THAT(0, "fill was called");
}

TEST(null_weights_are_all_one_and_the_rest_of_a_batch_is_not_read, ON_FEW) {
    tarn_resampler *resampler = open_resampler(MPI_COMM_WORLD);
    const guarded forbidden = guarded_alloc(1);
    FOR_EACH(uint32_t, scale, SCALES)
        FOR_EACH(tarn_resampling, how, GOALS_AND_SCHEMES(SIZE)) {
            how.generation = 1;
            how.scale = scale;
            population whole = resampled_alone(ITEMS, scale == TARN_LOG_WEIGHTS ? zero : one, how);
            population p = population_of(ITEMS, one, RISING_SHARES, rank, ranks);
            tarn_batch batch = tarn_batch_of(NULL, p.count, UINT64_MAX);
            batch.ids = batch.payloads = forbidden.end;
            batch.fill = never_fill;
            OK(tarn_resample(resampler, &batch, &how, p.copies, &p.outcome));
            check_is_part_of(whole, p);
            population_free(p);
            population_free(whole);
        }
    guarded_free(forbidden);
    tarn_resampler_free(resampler);
}

static uint64_t digest_of_generation(tarn_resampler *resampler, uint64_t asked, uint64_t expected) {
    tarn_resampling how = tarn_resampling_of(SIZE);
    how.generation = asked;
    population p = population_of(ITEMS, ordinary_weight, EVENLY, 0, 1);
    OK(population_resample(&p, resampler, how));
    CHECK(p.outcome.generation == expected);
    const uint64_t digest = digest_bytes(0, p.copies, ITEMS * sizeof *p.copies);
    population_free(p);
    return digest;
}

TEST(seed_and_generation_give_the_copies_so_that_a_run_can_restart, ON_1) {
    tarn_resampler *run = open_resampler(MPI_COMM_NULL), *restarted = open_resampler(MPI_COMM_NULL), *other;
    OK(tarn_resampler_init_local(RESAMPLER_SEED + 1, &other));
    uint64_t digests[4];
    for (uint64_t generation = 1; generation <= 3; generation++) {
        digests[generation] = digest_of_generation(run, 0, generation);
    }
    CHECK(digests[1] != digests[2] && digests[2] != digests[3]);
    CHECK(digest_of_generation(restarted, 2, 2) == digests[2] && digest_of_generation(restarted, 0, 3) == digests[3]);
    const uint64_t of_other_seed = digest_of_generation(other, 0, 1);
    CHECK(of_other_seed != digests[1] && of_other_seed != digests[2]);
    tarn_resampler_free(run);
    tarn_resampler_free(restarted);
    tarn_resampler_free(other);
}

TEST(a_size_of_2_to_the_53_is_met_exactly, ON_2 | NATIVE) {
    const uint64_t size = 1ull << 53, count = 1500001; /* on each rank; an item gets about 3 * 10^9 copies */
    tarn_resampler *resampler = open_resampler(MPI_COMM_WORLD);
    const tarn_batch batch = tarn_batch_of(NULL, count, 0);
    uint32_t *copies = test_alloc(count, sizeof *copies);
    FOR_EACH(uint32_t, scheme, TARN_PIVOTAL, TARN_COMB) {
        tarn_resampling how = resampling(size, TARN_EQUALIZE, scheme);
        how.placement = TARN_IN_ORDER;
        tarn_outcome outcome = tarn_outcome_of();
        OK(tarn_resample(resampler, &batch, &how, copies, &outcome));
        uint64_t sum = 0;
        for (uint64_t i = 0; i < count; i++) {
            CHECK(copies[i] - size / (2 * count) <= 1);
            sum += copies[i];
        }
        CHECK(sum_over_ranks(sum) == size && outcome.local_size == size / 2 && outcome.first == rank * size / 2);
    }
    test_free(copies);
    tarn_resampler_free(resampler);
}

static double subnormal_weight(uint64_t index) {
    const uint64_t bits = (1 + hash(index) % 1000) << 38;
    double weight;
    memcpy(&weight, &bits, sizeof weight);
    return weight;
}

static void check_trip_in_mode(float_mode mode, weight_of *weight, uint64_t expected) {
    uint64_t digest;
    const uint64_t control = enter_mode(mode);
    const round_trip trip = {open_resampler(MPI_COMM_WORLD), rank, ranks, weight, TARN_IN_ORDER};
    OK(make_round_trip(trip, &digest));

    const uint64_t signalling_nan = 0x7ff0000000000001;
    const tarn_resampling how = tarn_resampling_of(1);
    tarn_batch batch = tarn_batch_of(NULL, 1, 0);
    batch.weights = &signalling_nan;
    RETURNS(TARN_ERR_WEIGHT, tarn_resample(trip.resampler, &batch, &how, &(uint32_t){0}, NULL));
    tarn_resampler_free(trip.resampler);
    leave_mode(mode, control);
    CHECK(sum_over_ranks(digest) == expected);
}

TEST(the_floating_point_mode_changes_no_resampling_and_is_not_changed, ON_1 | ON_2 | NATIVE) {
    weight_of *const weights[] = {skewed_weight, any_weight, subnormal_weight};
    for (size_t w = 0; w < LENGTH(weights); w++) {
        const uint64_t expected = digest_of_trip_alone(weights[w]);
        for (int i = 0; i < FLOAT_MODES; i++) {
            check_trip_in_mode(float_modes[(i + rank) % FLOAT_MODES], weights[w], expected);
        }
    }
}
