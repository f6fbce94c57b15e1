/* Each call of the transport fails in turn. */
#include "support/suite.h"

static tarn_status tour_and_free(stream s) {
    uint64_t digest;
    tarn_status status = stream_tour(s, &digest);
    if (status != TARN_OK) {
        RETURNS(TARN_ERR_TRANSPORT, status);
        RETURNS(TARN_ERR_TRANSPORT, tarn_select(s.sampler));
        RETURNS(TARN_ERR_TRANSPORT, tarn_reset(s.sampler, 1));
        CHECK(*tarn_last_error(s.sampler) != 0);
    }
    tarn_free(s.sampler);
    return status;
}

static tarn_status whole_life(tarn_config config) {
    stream s = {NULL, config, ranks, ordinary_weight};
    tarn_status status = tarn_init(MPI_COMM_WORLD, &config, &s.sampler);
    CHECK((status == TARN_OK) == (s.sampler != NULL));
    return status == TARN_OK ? tour_and_free(s) : status;
}

/* On two ranks the calls pair up, so the n-th can fail on both. */
TEST(each_mpi_call_may_fail, ON_2) {
    FOR_VARIANTS(config, with_payload(tarn_config_of(30, 1), 300), METHODS) {
        mpi_watch(0);
        OK(whole_life(config));
        long calls = mpi.calls;
        CHECK(same_on_all_ranks((uint64_t)calls));
        for (long call = 1; call <= calls; call++) {
            mpi_watch(call);
            CHECK_THAT(whole_life(config) == TARN_ERR_TRANSPORT, "call %ld, %s", call, mpi.failed);
            CHECK_THAT(mpi.handles == 0 && heap.held == 0, "a leak after call %ld, %s", call, mpi.failed);
        }
    }
    mpi_watch(0);
}

typedef struct {
    tarn_config config;
    tarn_status statuses[TEAM_MAX];
} job;

static void life_in_team(const tarn_transport *transport, void *argument) {
    job *j = argument;
    stream s = {NULL, j->config, transport->ranks, ordinary_weight};
    tarn_status status = tarn_init_transport(transport, &j->config, &s.sampler);
    j->statuses[transport->rank] = status == TARN_OK ? tour_and_free(s) : status;
}

TEST(each_callback_may_fail_on_one_rank, ON_1 | NATIVE) {
    FOR_VARIANTS(config, tarn_config_of(30, 1), METHODS) {
        job j = {.config = config};
        team_fail_each_call(life_in_team, &j, j.statuses);
    }
}
