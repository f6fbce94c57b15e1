/* One list of tests for both MPI transports: the library's own, if it was built with MPI, and that of tarn_mpi.h. */
#include <stdio.h>

#include "support/inits.h"
#include "support/suite.h"

typedef init_function *transport;

#define FOR_BOTH_TRANSPORTS(init) FOR_EACH(transport, init, tarn_init, init_with_callbacks)
#define FOR_ALL_TRANSPORTS(init) FOR_EACH(transport, init, tarn_init, init_with_callbacks, init_with_stored_callbacks)

/* Init makes these calls in this order: MPI_Comm_dup, MPI_Op_create, two for each of 11 datatypes, the handshake. */
enum { DUP_CALL = 1, FIRST_HANDLE_CALL = 2, HANDSHAKE_CALL = FIRST_HANDLE_CALL + 1 + 2 * 11 };

static void check_init_fails(transport init, MPI_Comm comm, tarn_status status) {
    tarn_config config = tarn_config_of(10, 1);
    tarn_sampler *sampler = (tarn_sampler *)&config;
    RETURNS(status, init(comm, &config, &sampler));
    CHECK(sampler == NULL && mpi.handles == 0);
}

static void check_init_said(const char *expected) {
    CHECK_THAT(strcmp(tarn_last_error(NULL), expected) == 0, "\"%s\" is not \"%s\"", tarn_last_error(NULL), expected);
}

static void check_init_named_the_failed_call(void) {
    char expected[80];
    CHECK(mpi.failed != NULL);
    CHECK(snprintf(expected, sizeof expected, "%s failed with code %d", mpi.failed, MPI_ERR_OTHER) > 0);
    check_init_said(expected);
}

TEST(ranks_may_use_different_mpi_transports, ON_FEW) {
    FOR_VARIANTS(config, with_payload(tarn_config_of(300, 1), 8), METHODS) {
        const uint64_t expected = digest_of_tour(MPI_COMM_WORLD, config);
        FOR_ALL_TRANSPORTS(on_rank_1) {
            FOR_BOTH_TRANSPORTS(elsewhere) {
                stream s = {NULL, config, ranks, ordinary_weight};
                uint64_t digest;
                OK((rank == 1 ? on_rank_1 : elsewhere)(MPI_COMM_WORLD, &config, &s.sampler));
                OK(stream_tour(s, &digest));
                tarn_free(s.sampler);
                CHECK(digest == expected);
            }
        }
    }
}

/* Datatypes and operations are made locally, so one rank alone can run out of them while MPI still works. */
TEST(one_rank_may_fail_to_make_a_handle, ON_SEVERAL) {
    FOR_BOTH_TRANSPORTS(failing) {
        FOR_ALL_TRANSPORTS(sound) {
            for (long call = FIRST_HANDLE_CALL; call < HANDSHAKE_CALL; call++) {
                mpi_watch(rank == 1 ? call : 0);
                check_init_fails(rank == 1 ? failing : sound, MPI_COMM_WORLD, TARN_ERR_TRANSPORT);
                if (rank == 1) {
                    check_init_named_the_failed_call();
                } else if (sound != init_with_stored_callbacks) {
                    check_init_said("another rank could not make its MPI handles");
                }
            }
        }
        mpi_watch(rank == 1 ? FIRST_HANDLE_CALL : 0);
        check_init_fails(rank == 1 ? init_with_stored_callbacks : failing, MPI_COMM_WORLD, TARN_ERR_TRANSPORT);
    }
    mpi_watch(0);
}

TEST(a_failed_init_names_the_mpi_call_and_its_code, ON_2) {
    FOR_BOTH_TRANSPORTS(init) {
        for (long call = DUP_CALL; call <= HANDSHAKE_CALL; call++) {
            mpi_watch(call);
            check_init_fails(init, MPI_COMM_WORLD, TARN_ERR_TRANSPORT);
            check_init_named_the_failed_call();
        }
        CHECK(strcmp(mpi.failed, "MPI_Allreduce") == 0);
    }
    mpi_watch(0);
}

TEST(failed_communication_keeps_the_code_of_mpi, ON_2) {
    tarn_config config = tarn_config_of(10, 1);
    config.selection = TARN_SELECT_GATHER; /* which makes both kinds of call */
    FOR_BOTH_TRANSPORTS(init) {
        int send_receive_failed = 0;
        for (long call = 1; !send_receive_failed; call++) {
            stream s = {NULL, config, ranks, ordinary_weight};
            mpi_watch(0);
            OK(init(MPI_COMM_WORLD, &config, &s.sampler));
            mpi_watch(call);
            RETURNS(TARN_ERR_TRANSPORT, stream_batch(s, 0, 100));
            SAYS(s.sampler, "rank %d: the transport failed with code %d", rank, MPI_ERR_OTHER);
            send_receive_failed = strcmp(mpi.failed, "MPI_Sendrecv") == 0;
            CHECK(call > 1 || !send_receive_failed);
            tarn_free(s.sampler);
        }
    }
    mpi_watch(0);
}

TEST(unusable_communicators_are_refused, ON_2) {
    MPI_Comm inter;
    PMPI_Intercomm_create(MPI_COMM_SELF, 0, MPI_COMM_WORLD, 1 - rank, 0, &inter);
    FOR_BOTH_TRANSPORTS(init) {
        check_init_fails(init, MPI_COMM_NULL, TARN_ERR_ARGUMENT);
        check_init_said("the communicator is MPI_COMM_NULL");
        check_init_fails(init, inter, TARN_ERR_ARGUMENT);
        check_init_said("the communicator is an intercommunicator");
    }
    PMPI_Comm_free(&inter);
}

/* A host with two communicators that count their errors. Tarn gets the first. */
static struct {
    MPI_Comm given, other;
    _Atomic int errors_on_given, errors_on_other;
} host;

static void count_error(MPI_Comm *comm, int *error, ...) { // NOLINT(readability-non-const-parameter): MPI's type
    (void)error;
    if (*comm == host.given) host.errors_on_given++;
    if (*comm == host.other) host.errors_on_other++;
}

static void *raise_errors(void *unused) {
    PMPI_Comm_call_errhandler(host.given, MPI_ERR_OTHER);
    PMPI_Comm_call_errhandler(host.other, MPI_ERR_OTHER);
    return unused;
}

static void raise_errors_in_another_thread(void) {
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, raise_errors, NULL) == 0 && pthread_join(thread, NULL) == 0);
}

TEST(only_the_given_error_handler_is_set_aside_and_only_during_init, ON_FEW) {
    const tarn_config config = tarn_config_of(10, 1);
    MPI_Errhandler handler;
    PMPI_Comm_create_errhandler(count_error, &handler);
    PMPI_Comm_dup(MPI_COMM_WORLD, &host.given);
    PMPI_Comm_set_errhandler(host.given, handler);
    PMPI_Comm_dup(host.given, &host.other);
    mpi.before_dup = raise_errors_in_another_thread;
    FOR_BOTH_TRANSPORTS(init) {
        FOR_EACH(long, failing_call, DUP_CALL, 0) {
            tarn_sampler *sampler;
            host.errors_on_given = host.errors_on_other = 0;
            mpi_watch(failing_call);
            RETURNS(failing_call ? TARN_ERR_TRANSPORT : TARN_OK, init(host.given, &config, &sampler));
            CHECK(host.errors_on_given == 0 && host.errors_on_other == 1);
            raise_errors_in_another_thread();
            CHECK(host.errors_on_given == 1 && host.errors_on_other == 2);
            tarn_free(sampler);
        }
    }
    mpi.before_dup = NULL;
    PMPI_Errhandler_free(&handler);
    PMPI_Comm_free(&host.given);
    PMPI_Comm_free(&host.other);
}
