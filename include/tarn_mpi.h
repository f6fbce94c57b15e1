/* Tarn on an MPI communicator. The one public name in this header is tarn_init; tarn.h has the rest of the API.
 *
 * A library built with MPI calls MPI itself. Any other build gets the transport below, which your own mpicc compiles.
 * Define TARN_MPI_CALLBACKS before including this header to use that transport with every build, for example when
 * the library was built for another MPI than your program. All ranks of a sampler must use the same transport. */
#ifndef TARN_MPI_H
#define TARN_MPI_H

/* The C++ bindings that Open MPI 4 pulls in do not compile under -Wextra -Werror. */
#if defined(__cplusplus) && defined(__GNUC__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wpragmas"
#pragma GCC diagnostic ignored "-Wunknown-warning-option"
#pragma GCC diagnostic ignored "-Wcast-function-type"
#include <mpi.h>
#pragma GCC diagnostic pop
#else
#include <mpi.h>
#endif

#include "tarn.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Names that start with tarn_private or TARN_PRIVATE may change in any release. */

/* Reductions come in the powers of two from 64 bytes to TARN_MAX_MESSAGE_SIZE. */
enum { TARN_PRIVATE_SMALLEST_MESSAGE = 64, TARN_PRIVATE_MESSAGE_SIZES = 8 };

/* All of the transport's state. The sampler keeps a copy, so nothing is allocated and nothing is static: simulators
 * run every rank in one process. */
typedef struct tarn_private_mpi {
    MPI_Comm comm;
    MPI_Op merge;
    MPI_Datatype messages[TARN_PRIVATE_MESSAGE_SIZES];
} tarn_private_mpi;

static inline int tarn_private_mpi_running(void *context) {
    int started = 0, ended = 0;
    (void)context;
    return MPI_Initialized(&started) == MPI_SUCCESS && started && MPI_Finalized(&ended) == MPI_SUCCESS && !ended;
}

static inline void tarn_private_mpi_merge(void *from, void *into, int *count, MPI_Datatype *message) {
    int size = 0;
    MPI_Type_size(*message, &size);
    for (int i = 0; i < *count; i++) {
        size_t offset = (size_t)i * (size_t)size;
        tarn_merge((const char *)from + offset, (char *)into + offset, (size_t)size);
    }
}

/* MPI may cut a reduction between any two elements, so a message travels as a single element. */
static inline int tarn_private_mpi_all_reduce(void *context, const void *send, void *receive, size_t size) {
    const tarn_private_mpi *mpi = (const tarn_private_mpi *)context;
    for (int i = 0; i < TARN_PRIVATE_MESSAGE_SIZES; i++) {
        if (size == (size_t)TARN_PRIVATE_SMALLEST_MESSAGE << i) {
            return MPI_Allreduce(send, receive, 1, mpi->messages[i], mpi->merge, mpi->comm) != MPI_SUCCESS;
        }
    }
    return 1;
}

static inline int tarn_private_mpi_send_receive(void *context, int32_t to, const void *send, size_t size, int32_t from,
                                                void *receive, size_t capacity) {
    const tarn_private_mpi *mpi = (const tarn_private_mpi *)context;
    const int tag = 0;
    return MPI_Sendrecv(send, (int)size, MPI_BYTE, to == TARN_NO_RANK ? MPI_PROC_NULL : to, tag, receive, (int)capacity,
                        MPI_BYTE, from == TARN_NO_RANK ? MPI_PROC_NULL : from, tag, mpi->comm,
                        MPI_STATUS_IGNORE) != MPI_SUCCESS;
}

static inline void tarn_private_mpi_release(void *context) {
    tarn_private_mpi *mpi = (tarn_private_mpi *)context;
    if (!tarn_private_mpi_running(mpi)) return; /* MPI_Finalize took the handles with it */
    for (int i = 0; i < TARN_PRIVATE_MESSAGE_SIZES; i++) {
        if (mpi->messages[i] != MPI_DATATYPE_NULL) MPI_Type_free(&mpi->messages[i]);
    }
    if (mpi->merge != MPI_OP_NULL) MPI_Op_free(&mpi->merge);
    MPI_Comm_free(&mpi->comm);
}

/* A failing MPI_Comm_dup calls the handler of the original, which aborts by default, so that handler is set aside
 * for the call. The duplicate inherits MPI_ERRORS_RETURN. */
static inline int tarn_private_mpi_duplicate(MPI_Comm comm, MPI_Comm *duplicate) {
    MPI_Errhandler handler;
    if (MPI_Comm_get_errhandler(comm, &handler) != MPI_SUCCESS) return 0;
    int done =
        MPI_Comm_set_errhandler(comm, MPI_ERRORS_RETURN) == MPI_SUCCESS && MPI_Comm_dup(comm, duplicate) == MPI_SUCCESS;
    MPI_Comm_set_errhandler(comm, handler);
    MPI_Errhandler_free(&handler);
    return done;
}

/* Whatever happens, each handle ends up valid or null, as tarn_private_mpi_release needs. */
static inline int tarn_private_mpi_create_handles(tarn_private_mpi *mpi) {
    const int commutative = 1;
    int done = MPI_Op_create(tarn_private_mpi_merge, commutative, &mpi->merge) == MPI_SUCCESS;
    if (!done) mpi->merge = MPI_OP_NULL;
    for (int i = 0; i < TARN_PRIVATE_MESSAGE_SIZES; i++) {
        MPI_Datatype *message = &mpi->messages[i];
        done = done && MPI_Type_contiguous(TARN_PRIVATE_SMALLEST_MESSAGE << i, MPI_BYTE, message) == MPI_SUCCESS;
        if (!done) *message = MPI_DATATYPE_NULL;
        done = done && MPI_Type_commit(message) == MPI_SUCCESS;
    }
    return done;
}

static inline tarn_status tarn_private_mpi_init(MPI_Comm comm, const tarn_config *config, tarn_sampler **out) {
    tarn_private_mpi mpi;
    int inter = 0, rank = 0, ranks = 0, all_ready = 0;
    if (!tarn_private_mpi_running(NULL)) return tarn_fail_init(TARN_ERR_STATE, "MPI is not running", out);
    if (comm == MPI_COMM_NULL) return tarn_fail_init(TARN_ERR_ARGUMENT, "the communicator is MPI_COMM_NULL", out);
    if (MPI_Comm_test_inter(comm, &inter) != MPI_SUCCESS || inter) {
        return tarn_fail_init(TARN_ERR_ARGUMENT, "the communicator is not an intracommunicator", out);
    }
    if (!tarn_private_mpi_duplicate(comm, &mpi.comm)) {
        return tarn_fail_init(TARN_ERR_TRANSPORT, "MPI_Comm_dup failed", out);
    }

    /* A rank without its handles cannot take part in Tarn's reductions, so the ranks agree with a built-in one. */
    int ready = tarn_private_mpi_create_handles(&mpi) && MPI_Comm_rank(mpi.comm, &rank) == MPI_SUCCESS &&
                MPI_Comm_size(mpi.comm, &ranks) == MPI_SUCCESS;
    if (MPI_Allreduce(&ready, &all_ready, 1, MPI_INT, MPI_MIN, mpi.comm) != MPI_SUCCESS || !all_ready) {
        tarn_private_mpi_release(&mpi);
        return tarn_fail_init(TARN_ERR_TRANSPORT, "a rank could not set up its MPI datatypes and operation", out);
    }

    tarn_transport transport;
    memset(&transport, 0, sizeof transport);
    transport.struct_size = sizeof transport;
    transport.context = &mpi;
    transport.context_size = sizeof mpi;
    transport.rank = rank;
    transport.ranks = ranks;
    transport.all_reduce = tarn_private_mpi_all_reduce;
    transport.send_receive = tarn_private_mpi_send_receive;
    transport.release = tarn_private_mpi_release;
    transport.is_running = tarn_private_mpi_running;
    return tarn_init_transport(&transport, config, out);
}

/* Creates a sampler over the ranks of `comm`. Collective; all ranks pass the same configuration.
 *
 * Tarn works on its own duplicate of `comm`, so you may free `comm` afterwards, and it never starts or stops MPI.
 * On failure *out is null and tarn_last_error(NULL) names the cause:
 *   TARN_ERR_STATE      MPI is not running
 *   TARN_ERR_ARGUMENT   MPI_COMM_NULL, an intercommunicator, or an invalid configuration on some rank
 *   TARN_ERR_MISMATCH   the ranks' configurations differ, or the library was built for another MPI
 *   TARN_ERR_MEMORY     some rank is out of memory
 *   TARN_ERR_TRANSPORT  an MPI call failed
 *
 * MPI returns its errors to Tarn whatever handler `comm` has, with one exception. An error without a communicator (a
 * stale `comm`, or no memory for a datatype or an operation) goes to the handler of MPI_COMM_WORLD, or of MPI_COMM_SELF
 * since MPI 4. Tarn leaves those alone, because all threads share them; by default they abort.
 *
 * Samplers in concurrent threads need MPI_THREAD_MULTIPLE, and concurrent inits need different communicators. */
static inline tarn_status tarn_init(MPI_Comm comm, const tarn_config *config, tarn_sampler **out) {
#ifndef TARN_MPI_CALLBACKS
    if (tarn_has_mpi()) {
        MPI_Comm world = MPI_COMM_WORLD;
        return tarn_init_comm(&comm, &world, sizeof comm, config, out);
    }
#endif
    return tarn_private_mpi_init(comm, config, out);
}

#ifdef __cplusplus
}
#endif

#endif
