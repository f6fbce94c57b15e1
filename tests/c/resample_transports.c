/* A resampler on each kind of transport, and when the transport or an allocation fails. */
#include "support/inits.h"
#include "support/suite.h"

typedef resampler_init_function *transport;

#define BOTH_TRANSPORTS tarn_resampler_init, resampler_init_with_callbacks

static round_trip trip_on(int rank_in_trip, int rank_count) {
    return (round_trip){NULL, rank_in_trip, rank_count, skewed_weight, TARN_IN_ORDER};
}

TEST(the_ranks_of_a_resampler_may_use_different_mpi_transports, ON_FEW) {
    const uint64_t expected = digest_of_trip_alone(skewed_weight);
    FOR_EACH(transport, on_rank_1, BOTH_TRANSPORTS)
        FOR_EACH(transport, elsewhere, BOTH_TRANSPORTS) {
            round_trip trip = trip_on(rank, ranks);
            uint64_t digest;
            OK((rank == 1 ? on_rank_1 : elsewhere)(MPI_COMM_WORLD, RESAMPLER_SEED, &trip.resampler));
            mpi_watch(0);
            OK(make_round_trip(trip, &digest));
            CHECK(sum_over_ranks(digest) == expected && (mpi.all_gathers > 0) == (ranks > 1));
            tarn_resampler_free(trip.resampler);
        }
}

TEST(resamplers_on_sub_communicators_work_at_once, ON_3 | ON_8) {
    MPI_Comm half;
    uint64_t digest, sum;
    round_trip trip = trip_on(0, 0);
    PMPI_Comm_split(MPI_COMM_WORLD, rank % 2, -rank, &half); /* in reverse order */
    PMPI_Comm_rank(half, &trip.rank);
    PMPI_Comm_size(half, &trip.ranks);
    trip.resampler = open_resampler(half);
    OK(make_round_trip(trip, &digest));
    PMPI_Allreduce(&digest, &sum, 1, MPI_UINT64_T, MPI_SUM, half);
    CHECK(sum == digest_of_trip_alone(skewed_weight));
    PMPI_Comm_free(&half);
    tarn_resampler_free(trip.resampler);
}

TEST(a_failed_init_of_a_resampler_fails_on_all_ranks, ON_SEVERAL) {
    FOR_EACH(transport, init, BOTH_TRANSPORTS) {
        tarn_resampler *resampler = (tarn_resampler *)&rank;
        RETURNS(TARN_ERR_MISMATCH, init(MPI_COMM_WORLD, rank == 1 ? 8 : 7, &resampler));
        RESAMPLER_SAYS(NULL, "disagree on the seed: 7 and 8");
        CHECK(resampler == NULL);
        RETURNS(TARN_ERR_ARGUMENT, init(MPI_COMM_WORLD, 7, rank == 1 ? NULL : &resampler));
        RESAMPLER_SAYS(NULL, "rank 1: out is null");
        resampler = (tarn_resampler *)&rank;
        RETURNS(TARN_ERR_ARGUMENT, init(MPI_COMM_NULL, 7, &resampler));
        RESAMPLER_SAYS(NULL, "MPI_COMM_NULL");
        CHECK(resampler == NULL);
    }
}

/* What the transport of rank 1 lacks. A struct of 0.2.0 ends before all_gather, and one may end after all_reduce. */
typedef enum { NOTHING, ALL_GATHER, ITS_LAST_FIELD, SEND_RECEIVE, ALL_OPTIONAL_FIELDS } lack;

typedef struct {
    lack lacks;
    uint64_t digests[TEAM_MAX];
    tarn_status statuses[TEAM_MAX];
} job;

/* The callbacks of a team fail the test on a message above 8 KiB, and only rank 1 admits to that limit. */
static void trip_with_a_lack(const tarn_transport *full, void *argument) {
    job *j = argument;
    tarn_transport own = *full;
    if (own.rank != 1) own.max_message_size = 65536;
    if (own.rank == 1 && j->lacks == ALL_GATHER) own.all_gather = NULL;
    if (own.rank == 1 && j->lacks == ITS_LAST_FIELD) own.struct_size = offsetof(tarn_transport, all_gather);
    if (own.rank == 1 && j->lacks == SEND_RECEIVE) own.send_receive = NULL;
    if (own.rank == 1 && j->lacks == ALL_OPTIONAL_FIELDS) own.struct_size = offsetof(tarn_transport, send_receive);

    round_trip trip = trip_on(own.rank, own.ranks);
    OK(tarn_resampler_init_transport(&own, RESAMPLER_SEED, &trip.resampler));
    if (j->lacks == SEND_RECEIVE || j->lacks == ALL_OPTIONAL_FIELDS) {
        RETURNS(TARN_ERR_ARGUMENT, make_round_trip(trip, &j->digests[own.rank]));
        RESAMPLER_SAYS(trip.resampler, "send_receive");
        trip.placement = TARN_STAY;
    }
    OK(make_round_trip(trip, &j->digests[own.rank]));
    tarn_resampler_free(trip.resampler);
}

TEST(a_transport_needs_no_all_gather_and_only_moves_need_send_receive, ON_1) {
    const uint64_t expected = digest_of_trip_alone(skewed_weight);
    FOR_EACH(lack, lacks, NOTHING, ALL_GATHER, ITS_LAST_FIELD, SEND_RECEIVE, ALL_OPTIONAL_FIELDS) {
        FOR_EACH(int, size, 2, TEAM_MAX) {
            job j = {.lacks = lacks};
            team t = {.size = size, .body = trip_with_a_lack, .argument = &j};
            team_run(&t);
            uint64_t sum = 0;
            for (int i = 0; i < size; i++) sum += j.digests[i];
            CHECK(sum == expected && (t.all_gathers > 0) == (lacks == NOTHING || lacks == SEND_RECEIVE));
            CHECK(t.releases[0] == 1 && t.releases[1] == (lacks != ALL_OPTIONAL_FIELDS));
        }
    }
}

/* After a failure of the transport the ranks may be in different calls, so each further call must fail at once. */
static tarn_status trip_and_free(round_trip trip) {
    uint64_t digest;
    const tarn_status status = make_round_trip(trip, &digest);
    if (status != TARN_OK) {
        RETURNS(TARN_ERR_TRANSPORT, status);
        RETURNS(TARN_ERR_TRANSPORT, make_round_trip(trip, &digest));
        RETURNS(TARN_ERR_TRANSPORT, tarn_move(trip.resampler, NULL, NULL, 1, NULL, 0));
        RESAMPLER_SAYS(trip.resampler, "rank %d: the transport failed with code", trip.rank);
    }
    tarn_resampler_free(trip.resampler);
    return status;
}

static tarn_status whole_life(transport init) {
    round_trip trip = trip_on(rank, ranks);
    const tarn_status status = init(MPI_COMM_WORLD, RESAMPLER_SEED, &trip.resampler);
    CHECK((status == TARN_OK) == (trip.resampler != NULL));
    return status == TARN_OK ? trip_and_free(trip) : status;
}

/* On two ranks the calls pair up, so the n-th can fail on both. */
TEST(each_mpi_call_of_a_resampler_may_fail, ON_2) {
    FOR_EACH(transport, init, BOTH_TRANSPORTS) {
        mpi_watch(0);
        OK(whole_life(init));
        const long calls = mpi.calls;
        CHECK(same_on_all_ranks((uint64_t)calls) && mpi.all_gathers > 0 && mpi.send_receives > 0);
        for (long call = 1; call <= calls; call++) {
            mpi_watch(call);
            CHECK_THAT(whole_life(init) == TARN_ERR_TRANSPORT, "call %ld, %s", call, mpi.failed);
            CHECK_THAT(mpi.handles == 0 && heap.held == 0, "a leak after call %ld, %s", call, mpi.failed);
        }
    }
    mpi_watch(0);
}

static void life_in_team(const tarn_transport *own, void *argument) {
    job *j = argument;
    round_trip trip = trip_on(own->rank, own->ranks);
    const tarn_status status = tarn_resampler_init_transport(own, RESAMPLER_SEED, &trip.resampler);
    j->statuses[own->rank] = status == TARN_OK ? trip_and_free(trip) : status;
}

TEST(each_callback_of_a_resampler_may_fail_on_one_rank, ON_1 | NATIVE) {
    job j = {.lacks = NOTHING};
    team_fail_each_call(life_in_team, &j, j.statuses);
}

/* Returns whether the failing call was reached. A resampler that has been made must work on after a failure. */
static int live_through_failure(int victim, long call, uint64_t expected) {
    round_trip trip = trip_on(rank, ranks);
    uint64_t digest = 0;
    heap_watch(rank == victim ? call : 0);
    tarn_status status = tarn_resampler_init(MPI_COMM_WORLD, RESAMPLER_SEED, &trip.resampler);
    if (status == TARN_OK) status = make_round_trip(trip, &digest);
    const int reached = max_over_ranks(rank == victim && heap.calls >= call) != 0;
    heap_watch(0);

    RETURNS(reached ? TARN_ERR_MEMORY : TARN_OK, status);
    if (reached) RESAMPLER_SAYS(trip.resampler, "rank %d: out of memory", victim);
    if (reached && trip.resampler) OK(make_round_trip(trip, &digest));
    CHECK(!trip.resampler || sum_over_ranks(digest) == expected);
    tarn_resampler_free(trip.resampler);
    CHECK_THAT(heap.held == 0 && mpi.handles == 0, "a leak after allocation %ld failed", call);
    return reached;
}

TEST(each_allocation_of_a_resampler_may_fail, ON_1 | ON_2) {
    const uint64_t expected = digest_of_trip_alone(skewed_weight);
    for (int victim = 0; victim < ranks; victim++) {
        long call = 1;
        while (live_through_failure(victim, call, expected)) call++;
        CHECK_THAT(call > 4, "the spy saw only %ld allocations", call - 1);
    }
}
