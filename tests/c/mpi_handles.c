/* Tarn's use of the caller's communicator, and the handles that it makes. The runner checks for leaks. */
#include "support/suite.h"

/* MPICH has about 2,000 communicators, so there a leak would also fail without the spy. */
TEST(five_thousand_init_and_free_cycles_leak_nothing, ON_2 | NATIVE) {
    for (int cycle = 0; cycle < 5000; cycle++) {
        tarn_sampler *sampler = open_sampler(MPI_COMM_WORLD, tarn_config_of(10, 1));
        CHECK(mpi.handles > 0);
        tarn_free(sampler);
        CHECK(mpi.handles == 0 && heap.held == 0);
    }
}

#ifdef MPICH
/* A real failure of MPI_Comm_dup, under the handler that aborts. */
TEST(running_out_of_communicators_is_an_error, ON_2 | NATIVE) {
    static tarn_sampler *samplers[70000];
    tarn_config config = tarn_config_of(10, 1);
    tarn_status status;
    size_t count = 0;
    while (!(status = tarn_init(MPI_COMM_WORLD, &config, &samplers[count]))) CHECK(++count < LENGTH(samplers));
    RETURNS(TARN_ERR_TRANSPORT, status);
    CHECK(count > 0 && same_on_all_ranks(count));
    OK(tarn_select(samplers[0]));
    while (count) tarn_free(samplers[--count]);
    digest_of_tour(MPI_COMM_WORLD, config);
}
#endif

TEST(the_communicator_may_be_freed_after_init, ON_FEW) {
    MPI_Comm comm;
    tarn_config config = tarn_config_of(10, 1);
    PMPI_Comm_dup(MPI_COMM_WORLD, &comm);
    stream s = stream_open(comm, config);
    PMPI_Comm_free(&comm);
    stream_feed(s, 0, 100, 2);
    CHECK(stream_verify(s, 200) == digest_of_run(MPI_COMM_WORLD, config, 100, 2));
    tarn_free(s.sampler);
}

TEST(a_wildcard_receive_of_the_host_gets_nothing_from_tarn, ON_SEVERAL) {
    int received = -1, arrived;
    MPI_Request request;
    PMPI_Irecv(&received, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &request);
    FOR_VARIANTS(config, tarn_config_of(10, 1), METHODS) digest_of_tour(MPI_COMM_WORLD, config);
    PMPI_Test(&request, &arrived, MPI_STATUS_IGNORE);
    CHECK(!arrived);
    PMPI_Send(&rank, 1, MPI_INT, rank, 0, MPI_COMM_WORLD);
    PMPI_Wait(&request, MPI_STATUS_IGNORE);
    CHECK(received == rank);
}

TEST(handles_of_another_mpi_are_refused_unread, ON_1) {
    const uint64_t foreign[2] = {0x1234567812345678};
    tarn_config config = tarn_config_of(10, 1);
    tarn_sampler *sampler;
    mpi_watch(0);
    FOR_EACH(size_t, size, 4, 8) {
        RETURNS(tarn_has_mpi() ? TARN_ERR_MISMATCH : TARN_ERR_STATE,
                tarn_init_comm(foreign, foreign, size, &config, &sampler));
        CHECK(sampler == NULL && mpi.calls == 0);
    }
}
