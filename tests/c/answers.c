/* Questions about the stream: arguments, collectives and bits. The core's suite tests the statistics. */
#include "support/suite.h"

enum { N = 3000, K = 120 /* so few keep to messages of 8 KiB */, GROUPS = 100 };

typedef struct {
    double values[K], measure[K];
    int32_t groups[K];
} columns;

/* Values of both signs and of any size from 2^-20 to 2^20, so that sums in different orders would round differently. */
static tarn_query query_for(uint32_t statistic, uint32_t group_count, sample s, columns *c) {
    for (size_t i = 0; i < s.count; i++) {
        const uint64_t id = s.items[i].id;
        c->values[i] = ldexp((double)(int64_t)hash(id), (int)(id % 41) - 83);
        c->measure[i] = 1 + (double)(id % 7) / 3;
        c->groups[i] = (int32_t)(id % 4) - 1;
    }
    tarn_query query = tarn_query_of(statistic, c->values, s.count);
    query.measure = c->measure;
    query.groups = c->groups;
    query.group_count = group_count;
    query.probability = 0.3;
    return query;
}

static stream fed(MPI_Comm comm, tarn_config config) {
    stream s = stream_open(comm, config);
    stream_feed(s, 0, N, 1);
    return s;
}

TEST(answers_have_the_same_bits_on_all_ranks_and_from_the_gathered_sample, ON_ALL) {
    FOR_VARIANTS(config, tarn_config_of(K, 1), SAMPLINGS) {
        stream s = fed(MPI_COMM_WORLD, config);
        sample mine = local_sample(s.sampler), all = whole_sample(s.sampler);
        tarn_summary summary = tarn_summary_of();
        OK(tarn_get_summary(s.sampler, &summary));
        FOR_EACH(uint32_t, statistic, TARN_TOTAL, TARN_MEAN, TARN_RATIO, TARN_QUANTILE) {
            columns c;
            tarn_answer collective[4], gathered[4];
            tarn_query query = query_for(statistic, 4, mine, &c);
            OK(tarn_ask(s.sampler, &query, collective));
            query = query_for(statistic, 4, all, &c);
            OK(tarn_ask_sample(&summary, all.items, &query, gathered));
            const uint64_t digest = digest_bytes(0, collective, sizeof collective);
            CHECK(same_on_all_ranks(digest) && digest == digest_bytes(0, gathered, sizeof gathered));
            CHECK(collective[2].low < collective[2].high && collective[2].items > 0 && collective[2].reserved == 0);
            CHECK(collective[3].items == 0 && collective[3].doubtful);
        }
        sample_free(mine);
        sample_free(all);
        tarn_free(s.sampler);
    }
}

TEST(null_arrays_of_a_query_stand_for_ones_and_one_group, ON_FEW) {
    tarn_config config = tarn_config_of(K, 1);
    config.sampling = TARN_UNIFORM;
    stream s = fed(MPI_COMM_WORLD, config);
    FOR_EACH(uint32_t, statistic, TARN_TOTAL, TARN_MEAN, TARN_RATIO, TARN_QUANTILE) {
        const tarn_query query = tarn_query_of(statistic, NULL, tarn_local_size(s.sampler));
        tarn_answer answer;
        OK(tarn_ask(s.sampler, &query, &answer));
        CHECK(answer.value == (statistic == TARN_TOTAL ? N : 1) && answer.standard_error == 0 && answer.items == K);
    }
    tarn_free(s.sampler);
}

TEST(totals_for_100_groups_take_4_all_reductions_and_no_memory, ON_SEVERAL) {
    stream s = fed(MPI_COMM_WORLD, tarn_config_of(K, 1));
    sample mine = local_sample(s.sampler);
    columns c;
    tarn_answer answers[GROUPS];
    const tarn_query query = query_for(TARN_TOTAL, GROUPS, mine, &c);
    mpi_watch(0);
    heap_watch(0);
    OK(tarn_ask(s.sampler, &query, answers));
    CHECK(mpi.all_reduces == 4 && mpi.send_receives == 0 && mpi.largest_message <= TARN_MAX_MESSAGE_SIZE);
    CHECK(heap.calls == 0);
    sample_free(mine);
    tarn_free(s.sampler);
}

/* Collective: the last rank puts this query, and the others a sound one for three groups. */
static void check_refused(tarn_sampler *sampler, const tarn_query *wrong, tarn_status status, const char *cause) {
    tarn_query sound = tarn_query_of(TARN_MEAN, NULL, tarn_local_size(sampler));
    sound.group_count = 3;
    tarn_answer answers[4] = {{.items = 77}};
    RETURNS(status, tarn_ask(sampler, rank == ranks - 1 ? wrong : &sound, answers));
    SAYS(sampler, "%s", cause);
    CHECK(answers[0].items == 77);
    OK(tarn_ask(sampler, &sound, answers));
}

TEST(a_wrong_query_on_one_rank_is_the_error_of_all, ON_FEW) {
    stream s = fed(MPI_COMM_WORLD, tarn_config_of(K, 1));
    sample mine = local_sample(s.sampler);
    columns c;
    tarn_query query;
#define REFUSED(change, status, cause)                                                                                 \
    query = query_for(TARN_MEAN, 3, mine, &c);                                                                         \
    change;                                                                                                            \
    check_refused(s.sampler, &query, status, cause)
    REFUSED(c.values[1] = NAN, TARN_ERR_ARGUMENT, "the value at index 1 is NaN");
    REFUSED(c.measure[1] = -2, TARN_ERR_ARGUMENT, "the measure at index 1 is -2");
    REFUSED(c.groups[1] = 3, TARN_ERR_ARGUMENT, "the group at index 1 is 3, but must be below 3");
    REFUSED(query.count--, TARN_ERR_ARGUMENT, "the query has the count");
    REFUSED(query.statistic = 4, TARN_ERR_ARGUMENT, "statistic has the unknown value 4");
    REFUSED(query.group_count = TARN_MAX_GROUPS + 1, TARN_ERR_ARGUMENT, "there may be 1 to 1000000");
    REFUSED(query.struct_size = 8, TARN_ERR_ARGUMENT, "sizeof(tarn_query)");
    check_refused(s.sampler, NULL, TARN_ERR_ARGUMENT, "query is null");
    if (ranks > 1) {
        REFUSED(query.group_count = 4, TARN_ERR_MISMATCH, "the number of groups: 3 and 4");
        REFUSED(query.statistic = TARN_RATIO, TARN_ERR_MISMATCH, "the statistic: Ratio and Mean");
    }

    tarn_answer answers[3];
    query = query_for(TARN_MEAN, 3, mine, &c);
    RETURNS(TARN_ERR_ARGUMENT, tarn_ask(s.sampler, &query, rank == 0 ? NULL : answers));
    SAYS(s.sampler, "rank 0: answers is null");
    RETURNS(TARN_ERR_ARGUMENT,
            rank == 0 ? tarn_private_refuse(s.sampler, "a binding failed") : tarn_ask(s.sampler, &query, answers));
    SAYS(s.sampler, "rank 0: a binding failed");
    sample_free(mine);
    tarn_free(s.sampler);
}

TEST(many_groups_take_bounded_memory_whose_lack_is_the_error_of_all, ON_FEW) {
    enum { MANY = 100000, BYTES_A_GROUP = 200 };
    stream s = fed(MPI_COMM_WORLD, tarn_config_of(K, 1));
    tarn_answer *answers = test_alloc(MANY, sizeof *answers);
    tarn_query query = tarn_query_of(TARN_TOTAL, NULL, tarn_local_size(s.sampler));
    query.group_count = MANY;
    FOR_EACH(long, failing, 1, 2) {
        heap_watch(rank == 0 ? failing : 0);
        RETURNS(TARN_ERR_MEMORY, tarn_ask(s.sampler, &query, answers));
    }
    heap_watch(0);
    const size_t before = heap.held;
    OK(tarn_ask(s.sampler, &query, answers));
    CHECK(heap.held == before && heap.peak - before <= (size_t)MANY * BYTES_A_GROUP);
    CHECK(answers[0].items == K && answers[MANY - 1].doubtful);
    test_free(answers);
    tarn_free(s.sampler);
}

TEST(ask_sample_refuses_bad_arguments, ON_1) {
    const tarn_item item = {1, 1, 0.5};
    const tarn_query query = tarn_query_of(TARN_TOTAL, NULL, 1);
    tarn_summary summary = tarn_summary_of();
    tarn_answer answer;
    RETURNS(TARN_ERR_ARGUMENT, tarn_ask_sample(&summary, &item, &query, &answer));
    SAYS(NULL, "there are 1 items, but the summary's sample has 0");
    summary.size = 1;
    RETURNS(TARN_ERR_ARGUMENT, tarn_ask_sample(NULL, &item, &query, &answer));
    RETURNS(TARN_ERR_ARGUMENT, tarn_ask_sample(&summary, NULL, &query, &answer));
    RETURNS(TARN_ERR_ARGUMENT, tarn_ask_sample(&summary, &item, NULL, &answer));
    RETURNS(TARN_ERR_ARGUMENT, tarn_ask_sample(&summary, &item, &query, NULL));
    OK(tarn_ask_sample(&summary, &item, &query, &answer));
    CHECK(answer.value == 2 && answer.doubtful);
    summary.weight_complete = 1;
    summary.weight_seen = NAN;
    RETURNS(TARN_ERR_ARGUMENT, tarn_ask_sample(&summary, &item, &query, &answer));
}
