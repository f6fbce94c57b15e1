/* Bad input to a resampler: one error with one message on all ranks, nothing written and nothing lost. */
#include "support/suite.h"

enum { ITEMS = 300, UNWRITTEN = 0xa5 };

/* All that a rank passes to Tarn. Each rank has ITEMS items, and holds as many copies. */
typedef struct {
    double weights[ITEMS];
    uint32_t copies[ITEMS], new_copies[ITEMS];
    uint64_t records[ITEMS], out[ITEMS];
    tarn_batch batch;
    tarn_resampling how;
    tarn_outcome outcome;
    tarn_plan plan;
    struct {
        const tarn_batch *batch;
        const tarn_resampling *how;
        uint32_t *copies, *new_copies;
        void *records, *out;
        tarn_plan *plan;
    } passed;
    size_t record_size, capacity;
} arguments;

static tarn_resampler *resampler;
static arguments a, sound;
static uint64_t sound_out[ITEMS];

static tarn_status resample(void) {
    return tarn_resample(resampler, a.passed.batch, a.passed.how, a.passed.new_copies, &a.outcome);
}

static tarn_status move(void) {
    return tarn_move(resampler, a.passed.copies, a.passed.records, a.record_size, a.passed.out, a.capacity);
}

static tarn_status get_plan(void) { return tarn_get_plan(resampler, a.passed.copies, a.passed.plan); }

static void make_sound_arguments(void) {
    memset(&a, UNWRITTEN, sizeof a);
    for (uint64_t i = 0; i < ITEMS; i++) {
        a.records[i] = (uint64_t)rank * ITEMS + i;
        a.weights[i] = ordinary_weight(a.records[i]);
    }
    a.batch = tarn_batch_of(a.weights, ITEMS, 0);
    a.how = tarn_resampling_of((uint64_t)ranks * ITEMS);
    a.how.placement = TARN_IN_ORDER;
    a.outcome.struct_size = sizeof a.outcome;
    a.plan.struct_size = sizeof a.plan;
    a.passed.batch = &a.batch;
    a.passed.how = &a.how;
    a.passed.copies = a.copies;
    a.passed.new_copies = a.new_copies;
    a.passed.records = a.records;
    a.passed.out = a.out;
    a.passed.plan = &a.plan;
    a.record_size = sizeof *a.records;
    a.capacity = ITEMS;
}

/* Makes a resampler and its first generation, which each refused call must leave as it is. */
static void begin(void) {
    resampler = open_resampler(MPI_COMM_WORLD);
    make_sound_arguments();
    OK(tarn_resample(resampler, &a.batch, &a.how, a.copies, NULL));
    OK(tarn_move(resampler, a.copies, a.records, a.record_size, sound_out, ITEMS));
    CHECK(*tarn_resampler_error(resampler) == 0);
    sound = a;
}

static void end(void) {
    OK(resample());
    CHECK_THAT(a.outcome.generation == 2, "a refused call has used up a generation");
    tarn_resampler_free(resampler);
}

static void check_same_message(void) {
    const char *message = tarn_resampler_error(resampler);
    CHECK_THAT(same_on_all_ranks(digest_bytes(0, message, strlen(message))), "only some ranks say: %s", message);
}

static void check_refused(int line, tarn_status (*call)(void), tarn_status status, const char *cause) {
    static arguments before;
    memcpy(&before, &a, sizeof a);
    check_status(__FILE__, line, "the call", status, call());
    check_message(__FILE__, line, tarn_resampler_error(resampler), "%s", cause);
    check_same_message();
    CHECK_THAT(memcmp(&before, &a, sizeof a) == 0, "the call in line %d has written", line);

    a = sound;
    OK(move());
    CHECK(memcmp(a.out, sound_out, sizeof a.out) == 0);
    a = sound;
}

/* All ranks make the change to sound arguments. */
#define ALL_REFUSED(call, change, status, cause) ((void)(change), check_refused(__LINE__, call, status, cause))
/* Only the last rank does, and the message names it. */
#define REFUSED(call, change, status, cause)                                                                           \
    do {                                                                                                               \
        ALL_REFUSED(call, rank == ranks - 1 && ((change), 1), status, cause);                                          \
        if ((status) != TARN_ERR_MISMATCH) RESAMPLER_SAYS(resampler, "rank %d: ", ranks - 1);                          \
    } while (0)

static void set_weights(double weight) {
    for (int i = 0; i < ITEMS; i++) a.weights[i] = weight;
}

TEST(a_bad_weight_is_named_on_all_ranks, ON_FEW) {
    begin();
    FOR_EACH(uint32_t, scale, SCALES)
        FOR_EACH(uint32_t, goal, TARN_EQUALIZE, TARN_THIN) {
            sound.how.scale = a.how.scale = scale;
            sound.how.goal = a.how.goal = goal;
            REFUSED(resample, a.weights[0] = NAN, TARN_ERR_WEIGHT, "index 0 is NaN");
            REFUSED(resample, a.weights[ITEMS - 1] = INFINITY, TARN_ERR_WEIGHT, "index 299 is inf");
            REFUSED(resample, a.weights[280] = a.weights[17] = NAN, TARN_ERR_WEIGHT, "index 17 is NaN");
            if (scale != TARN_LOG_WEIGHTS)
                REFUSED(resample, a.weights[5] = -INFINITY, TARN_ERR_WEIGHT, "index 5 is -inf");
            if (scale == TARN_PLAIN_WEIGHTS) REFUSED(resample, a.weights[256] = -0.5, TARN_ERR_WEIGHT, "256 is -0.5");
            ALL_REFUSED(resample, a.weights[9 - rank] = NAN, TARN_ERR_WEIGHT, "rank 0: the weight at index 9");
            ALL_REFUSED(resample, set_weights(scale == TARN_LOG_WEIGHTS ? -INFINITY : -0.0), TARN_ERR_WEIGHT,
                        "no weight");
            ALL_REFUSED(resample, a.batch.count = 0, TARN_ERR_WEIGHT, "no weight");
        }
    end();
}

TEST(a_level_that_no_double_holds_is_refused, ON_FEW) {
    begin();
    ALL_REFUSED(resample, (set_weights(DBL_MAX), a.how.size /= 2), TARN_ERR_WEIGHT, "scale the weights");
    ALL_REFUSED(resample, (set_weights(0x1p-1074), a.how.size *= 4), TARN_ERR_WEIGHT, "scale the weights");
    set_weights(0x1p1023);
    end();
    CHECK(a.outcome.level == 0x1p1023 && isinf(a.outcome.total));
}

TEST(an_item_gets_at_most_2_to_the_32_minus_1_copies, ON_FEW) {
    begin();
    set_weights(0);
    a.weights[7] = rank == ranks - 1;
    memcpy(sound.weights, a.weights, sizeof a.weights);
    FOR_EACH(uint32_t, scheme, TARN_PIVOTAL, TARN_COMB)
        FOR_EACH(uint64_t, size, 1ull << 32, 1ull << 53) {
            ALL_REFUSED(resample, (a.how.scheme = scheme, a.how.size = size), TARN_ERR_ARGUMENT, "more than 2^32 - 1");
        }
    a.how.size = UINT32_MAX;
    end();
    CHECK(sum_over_ranks(a.new_copies[7]) == UINT32_MAX);
}

TEST(a_bad_argument_to_resample_is_reported_on_all_ranks, ON_FEW) {
    begin();
    REFUSED(resample, a.passed.batch = NULL, TARN_ERR_ARGUMENT, "batch is null");
    REFUSED(resample, a.passed.how = NULL, TARN_ERR_ARGUMENT, "resampling is null");
    REFUSED(resample, a.passed.new_copies = NULL, TARN_ERR_ARGUMENT, "copies is null");
    REFUSED(resample, a.passed.new_copies = (uint32_t *)&a.weights[9], TARN_ERR_ARGUMENT, "copies overlaps weights");
    REFUSED(resample, a.batch.struct_size = 0, TARN_ERR_ARGUMENT, "sizeof(tarn_batch)");
    REFUSED(resample, a.how.struct_size = 16, TARN_ERR_ARGUMENT, "sizeof(tarn_resampling)");
    REFUSED(resample, a.outcome.struct_size -= 8, TARN_ERR_ARGUMENT, "sizeof(tarn_outcome)");
    REFUSED(resample, a.batch.weight_type = 2, TARN_ERR_ARGUMENT, "weight_type");
    REFUSED(resample, a.batch.weight_stride = 1, TARN_ERR_ARGUMENT, "stride of weights");
    REFUSED(resample, a.batch.count = UINT64_MAX / 2, TARN_ERR_ARGUMENT, "cannot be in memory");
    REFUSED(resample, a.batch = tarn_batch_of(NULL, UINT64_MAX, 0), TARN_ERR_ARGUMENT, "copies cannot have");
    REFUSED(resample, a.how.size = 0, TARN_ERR_ARGUMENT, "size is 0");
    REFUSED(resample, a.how.size = (1ull << 53) + 1, TARN_ERR_ARGUMENT, "from 1 to 2^53");
    REFUSED(resample, a.how.goal = 2, TARN_ERR_ARGUMENT, "goal");
    REFUSED(resample, a.how.scheme = 2, TARN_ERR_ARGUMENT, "scheme");
    REFUSED(resample, a.how.scale = 3, TARN_ERR_ARGUMENT, "scale");
    REFUSED(resample, a.how.placement = 3, TARN_ERR_ARGUMENT, "placement");
    REFUSED(resample, a.how.kernel = 99, TARN_ERR_ARGUMENT, "kernel");
    REFUSED(resample, a.how.reserved = 1, TARN_ERR_ARGUMENT, "reserved");
    end();
}

static tarn_status (*own_call)(void);
static tarn_status call_own(void) { return own_call(); }

TEST(ranks_that_differ_in_an_option_or_a_call_are_told, ON_SEVERAL) {
    begin();
    REFUSED(resample, a.how.size++, TARN_ERR_MISMATCH, "disagree on size");
    REFUSED(resample, a.how.generation = 7, TARN_ERR_MISMATCH, "disagree on generation: 2 and 7");
    REFUSED(resample, a.how.goal = TARN_THIN, TARN_ERR_MISMATCH, "disagree on goal");
    REFUSED(resample, a.how.scheme = TARN_COMB, TARN_ERR_MISMATCH, "disagree on scheme");
    REFUSED(resample, a.how.scale = TARN_LOG_WEIGHTS, TARN_ERR_MISMATCH, "disagree on scale");
    REFUSED(resample, a.how.placement = TARN_STAY, TARN_ERR_MISMATCH, "disagree on placement");
    REFUSED(move, a.record_size = 4, TARN_ERR_MISMATCH, "disagree on record_size: 4 and 8");
    ALL_REFUSED(call_own, own_call = rank ? resample : move, TARN_ERR_MISMATCH, "different calls");
    ALL_REFUSED(call_own, own_call = rank ? move : get_plan, TARN_ERR_MISMATCH, "different calls");
    end();
}

/* Keeps the sum, which is all that the ranks need to stay in step. */
static void shift_a_copy(size_t distance) {
    size_t i = 0;
    while (a.copies[i] == 0) i++;
    a.copies[i]--;
    a.copies[i + distance]++;
}

TEST(copies_must_be_those_of_the_last_resampling, ON_FEW) {
    const char *const cause = "copies is not what the last resampling wrote";
    begin();
    for (int turn = 0; turn < 2; turn++) {
        tarn_status (*const call)(void) = turn ? move : get_plan;
        REFUSED(call, a.copies[ITEMS - 1]++, TARN_ERR_ARGUMENT, cause);
        REFUSED(call, a.copies[0] = UINT32_MAX, TARN_ERR_ARGUMENT, cause);
        REFUSED(call, shift_a_copy(1), TARN_ERR_ARGUMENT, cause);
        REFUSED(call, shift_a_copy(256), TARN_ERR_ARGUMENT, cause);
        REFUSED(call, a.passed.copies = NULL, TARN_ERR_ARGUMENT, "copies is null");
    }
    OK(resample());
    RETURNS(TARN_ERR_ARGUMENT, move());
    RESAMPLER_SAYS(resampler, "%s", cause);
    tarn_resampler_free(resampler);
}

TEST(a_bad_argument_to_a_move_or_a_plan_is_reported_on_all_ranks, ON_FEW) {
    begin();
    REFUSED(move, a.capacity--, TARN_ERR_ARGUMENT, "room for 299 records, but gets 300");
    REFUSED(move, a.capacity = 0, TARN_ERR_ARGUMENT, "room for 0 records");
    REFUSED(move, a.passed.records = NULL, TARN_ERR_ARGUMENT, "records is null");
    REFUSED(move, a.passed.out = NULL, TARN_ERR_ARGUMENT, "out is null");
    REFUSED(move, a.passed.out = a.records, TARN_ERR_ARGUMENT, "out overlaps records");
    REFUSED(move, a.passed.out = &a.records[ITEMS - 1], TARN_ERR_ARGUMENT, "out overlaps records");
    REFUSED(move, a.passed.out = a.copies, TARN_ERR_ARGUMENT, "out overlaps copies");
    REFUSED(move, a.record_size = 0, TARN_ERR_ARGUMENT, "record_size is 0");
    REFUSED(move, a.record_size = SIZE_MAX / 2, TARN_ERR_ARGUMENT, "records cannot have");
    REFUSED(get_plan, a.passed.plan = NULL, TARN_ERR_ARGUMENT, "plan is null");
    REFUSED(get_plan, a.plan.struct_size -= 8, TARN_ERR_ARGUMENT, "sizeof(tarn_plan)");
    end();
}

static tarn_status fail_for_memory(void) { return tarn_resampler_fail(resampler, TARN_ERR_MEMORY, "no room"); }
static tarn_status fail_otherwise(void) { return tarn_resampler_fail(resampler, TARN_OK, "no reason"); }

TEST(a_rank_can_fail_the_next_call_of_all_ranks, ON_FEW) {
    tarn_status (*const calls[])(void) = {resample, move, get_plan};
    begin();
    for (size_t i = 0; i < LENGTH(calls); i++) {
        own_call = calls[i];
        REFUSED(call_own, own_call = fail_for_memory, TARN_ERR_MEMORY, "no room");
        REFUSED(call_own, own_call = fail_otherwise, TARN_ERR_ARGUMENT, "no reason");
    }
    end();
}

TEST(nothing_moves_before_the_first_resampling, ON_FEW) {
    resampler = open_resampler(MPI_COMM_WORLD);
    make_sound_arguments();
    RETURNS(TARN_ERR_STATE, move());
    RETURNS(TARN_ERR_STATE, get_plan());
    RESAMPLER_SAYS(resampler, "nothing has been resampled");
    check_same_message();
    tarn_resampler_free(resampler);
}

TEST(a_null_resampler_is_refused, ON_1) {
    resampler = NULL;
    make_sound_arguments();
    RETURNS(TARN_ERR_ARGUMENT, resample());
    RETURNS(TARN_ERR_ARGUMENT, move());
    RETURNS(TARN_ERR_ARGUMENT, get_plan());
    RETURNS(TARN_ERR_ARGUMENT, fail_for_memory());
    RESAMPLER_SAYS(NULL, "resampler is null");
    tarn_resampler_free(NULL);
    RETURNS(TARN_ERR_ARGUMENT, tarn_resampler_init_local(1, NULL));
    RETURNS(TARN_ERR_ARGUMENT, tarn_resampler_init_transport(NULL, 1, &resampler));
}

/* As programs have them that were compiled with another release's header. */
TEST(the_structs_of_a_resampling_may_be_shorter_or_longer, ON_1) {
    struct {
        tarn_resampling known;
        uint64_t unknown;
    } how;
    struct {
        tarn_outcome known;
        uint64_t unknown;
    } outcome = {{.struct_size = sizeof outcome}, 1};
    begin();
    how.known = a.how;
    how.known.struct_size = sizeof how;
    how.unknown = 1;
    ALL_REFUSED(resample, a.passed.how = &how.known, TARN_ERR_ARGUMENT, "does not know");
    how.unknown = 0;
    how.known.generation = 1;
    OK(tarn_resample(resampler, &a.batch, &how.known, a.new_copies, &outcome.known));
    CHECK(outcome.known.size == ITEMS && outcome.known.struct_size == sizeof outcome && outcome.unknown == 0);
    CHECK(memcmp(a.new_copies, a.copies, sizeof a.copies) == 0);

    a.how.struct_size = offsetof(tarn_resampling, kernel);
    a.how.kernel = 99;
    end();
}
