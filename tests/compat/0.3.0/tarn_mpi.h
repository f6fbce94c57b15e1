/* Tarn on an MPI communicator. The public names in this header are tarn_init and tarn_resampler_init; tarn.h has the
 * rest of the API.
 *
 * A library built with MPI calls MPI itself. Any other build gets the transport below, which your own mpicc compiles.
 * Define TARN_MPI_CALLBACKS before including this header to use that transport with every build, for example when
 * the library was built for another MPI than your program. The ranks of a sampler may differ in this: both
 * transports make the same MPI calls. */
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

#include <stdio.h>

#include "tarn.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Names that start with tarn_private or TARN_PRIVATE may change in any release. */

/* Reductions come in the powers of two from 64 bytes to 64 KiB. */
enum { TARN_PRIVATE_SMALLEST_MESSAGE = 64, TARN_PRIVATE_MESSAGE_SIZES = 11 };
enum { TARN_PRIVATE_LARGEST_MESSAGE = TARN_PRIVATE_SMALLEST_MESSAGE << (TARN_PRIVATE_MESSAGE_SIZES - 1) };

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
            return MPI_Allreduce(send, receive, 1, mpi->messages[i], mpi->merge, mpi->comm);
        }
    }
    return MPI_ERR_COUNT;
}

static inline int tarn_private_mpi_send_receive(void *context, int32_t to, const void *send, size_t size, int32_t from,
                                                void *receive, size_t capacity) {
    const tarn_private_mpi *mpi = (const tarn_private_mpi *)context;
    const int tag = 0;
    const int destination = to == TARN_NO_RANK ? MPI_PROC_NULL : to;
    const int source = from == TARN_NO_RANK ? MPI_PROC_NULL : from;
    return MPI_Sendrecv(send, (int)size, MPI_UINT8_T, destination, tag, receive, (int)capacity, MPI_UINT8_T, source,
                        tag, mpi->comm, MPI_STATUS_IGNORE);
}

static inline int tarn_private_mpi_all_gather(void *context, const void *send, void *receive, size_t size) {
    const tarn_private_mpi *mpi = (const tarn_private_mpi *)context;
    return MPI_Allgather(send, (int)size, MPI_UINT8_T, receive, (int)size, MPI_UINT8_T, mpi->comm);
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

/* Whether an MPI call succeeded. If not, its name and its code become the last error. */
static inline int tarn_private_mpi_check(const char *function, int code) {
    char message[80];
    if (code == MPI_SUCCESS) return 1;
    (void)snprintf(message, sizeof message, "%s failed with code %d", function, code);
    tarn_fail_init(TARN_ERR_TRANSPORT, message, NULL);
    return 0;
}

#define TARN_PRIVATE_MPI_CALL(function, ...) tarn_private_mpi_check(#function, function(__VA_ARGS__))

/* A failing MPI_Comm_dup calls the handler of the original, which aborts by default, so that handler is set aside
 * for the call. The duplicate inherits MPI_ERRORS_RETURN. */
static inline int tarn_private_mpi_duplicate(MPI_Comm comm, MPI_Comm *duplicate) {
    MPI_Errhandler handler;
    if (!TARN_PRIVATE_MPI_CALL(MPI_Comm_get_errhandler, comm, &handler)) return 0;
    int done = TARN_PRIVATE_MPI_CALL(MPI_Comm_set_errhandler, comm, MPI_ERRORS_RETURN) &&
               TARN_PRIVATE_MPI_CALL(MPI_Comm_dup, comm, duplicate);
    MPI_Comm_set_errhandler(comm, handler);
    MPI_Errhandler_free(&handler);
    return done;
}

/* Whatever happens, each handle ends up valid or null, as tarn_private_mpi_release needs. */
static inline int tarn_private_mpi_create_handles(tarn_private_mpi *mpi) {
    const int commutative = 1;
    int done = TARN_PRIVATE_MPI_CALL(MPI_Op_create, tarn_private_mpi_merge, commutative, &mpi->merge);
    if (!done) mpi->merge = MPI_OP_NULL;
    for (int i = 0; i < TARN_PRIVATE_MESSAGE_SIZES; i++) {
        MPI_Datatype *message = &mpi->messages[i];
        const int size = TARN_PRIVATE_SMALLEST_MESSAGE << i;
        done = done && TARN_PRIVATE_MPI_CALL(MPI_Type_contiguous, size, MPI_UINT8_T, message);
        if (!done) *message = MPI_DATATYPE_NULL;
        done = done && TARN_PRIVATE_MPI_CALL(MPI_Type_commit, message);
    }
    return done;
}

/* Whether all ranks are ready. A rank without its handles cannot take part in Tarn's reductions, so the ranks agree
 * with a built-in one: the minimum of one 32-bit integer, which is 1 for ready and 0 if not. Programs have this
 * compiled in, and the library's own transport does the same, so it can never change. */
static inline int tarn_private_mpi_handshake(MPI_Comm comm, int32_t ready) {
    int32_t all_ready = 0;
    if (!TARN_PRIVATE_MPI_CALL(MPI_Allreduce, &ready, &all_ready, 1, MPI_INT32_T, MPI_MIN, comm)) return 0;
    if (ready && !all_ready) tarn_fail_init(TARN_ERR_TRANSPORT, "another rank could not make its MPI handles", NULL);
    return all_ready;
}

/* Makes the handles, and a transport with them as its context. */
static inline tarn_status tarn_private_mpi_connect(MPI_Comm comm, tarn_private_mpi *mpi, tarn_transport *transport) {
    int inter = 0, rank = 0, ranks = 0;
    if (!tarn_private_mpi_running(NULL)) return tarn_fail_init(TARN_ERR_STATE, "MPI is not running", NULL);
    if (comm == MPI_COMM_NULL) return tarn_fail_init(TARN_ERR_ARGUMENT, "the communicator is MPI_COMM_NULL", NULL);
    if (!TARN_PRIVATE_MPI_CALL(MPI_Comm_test_inter, comm, &inter)) return TARN_ERR_TRANSPORT;
    if (inter) return tarn_fail_init(TARN_ERR_ARGUMENT, "the communicator is an intercommunicator", NULL);
    if (!tarn_private_mpi_duplicate(comm, &mpi->comm)) return TARN_ERR_TRANSPORT;

    int ready = tarn_private_mpi_create_handles(mpi) && TARN_PRIVATE_MPI_CALL(MPI_Comm_rank, mpi->comm, &rank) &&
                TARN_PRIVATE_MPI_CALL(MPI_Comm_size, mpi->comm, &ranks);
    if (!tarn_private_mpi_handshake(mpi->comm, ready)) {
        tarn_private_mpi_release(mpi);
        return TARN_ERR_TRANSPORT;
    }

    memset(transport, 0, sizeof *transport);
    transport->struct_size = sizeof *transport;
    transport->context = mpi;
    transport->context_size = sizeof *mpi;
    transport->rank = rank;
    transport->ranks = ranks;
    transport->all_reduce = tarn_private_mpi_all_reduce;
    transport->send_receive = tarn_private_mpi_send_receive;
    transport->release = tarn_private_mpi_release;
    transport->is_running = tarn_private_mpi_running;
    transport->max_message_size = TARN_PRIVATE_LARGEST_MESSAGE;
    transport->all_gather = tarn_private_mpi_all_gather;
    return TARN_OK;
}

static inline tarn_status tarn_private_mpi_init(MPI_Comm comm, const tarn_config *config, tarn_sampler **out) {
    tarn_private_mpi mpi;
    tarn_transport transport;
    if (out) *out = NULL;
    const tarn_status status = tarn_private_mpi_connect(comm, &mpi, &transport);
    return status == TARN_OK ? tarn_init_transport(&transport, config, out) : status;
}

/* Creates a sampler over the ranks of `comm`. Collective; all ranks pass the same configuration.
 *
 * Tarn works on its own duplicate of `comm`, so you may free `comm` afterwards, and it never starts or stops MPI.
 * On failure *out is null and tarn_last_error(NULL) names the cause:
 *   TARN_ERR_STATE      MPI is not running
 *   TARN_ERR_ARGUMENT   MPI_COMM_NULL, an intercommunicator, or an invalid configuration on some rank
 *   TARN_ERR_MISMATCH   the ranks' configurations differ, or the library was built for another MPI
 *   TARN_ERR_MEMORY     some rank is out of memory
 *   TARN_ERR_TRANSPORT  an MPI call failed; the rank where it did has its name and MPI's error code
 *
 * While Tarn duplicates `comm`, the handler of `comm` is MPI_ERRORS_RETURN, so that a failure does not abort. An error
 * that another thread raises on `comm` in that moment is returned to it too. To rule that out, pass a communicator
 * that no other thread uses, and not MPI_COMM_WORLD or MPI_COMM_SELF.
 *
 * An error without a communicator (a stale `comm`, or no memory for a datatype or an operation) goes to the handler of
 * MPI_COMM_WORLD, or of MPI_COMM_SELF since MPI 4, which by default aborts.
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

/* Creates a resampler over the ranks of `comm`. Collective; all ranks pass the same seed. It treats `comm` and fails as
 * tarn_init does, and tarn_resampler_error(NULL) names the cause. */
static inline tarn_status tarn_resampler_init(MPI_Comm comm, uint64_t seed, tarn_resampler **out) {
    tarn_private_mpi mpi;
    tarn_transport transport;
#ifndef TARN_MPI_CALLBACKS
    if (tarn_has_mpi()) {
        MPI_Comm world = MPI_COMM_WORLD;
        return tarn_resampler_init_comm(&comm, &world, sizeof comm, seed, out);
    }
#endif
    if (out) *out = NULL;
    const tarn_status status = tarn_private_mpi_connect(comm, &mpi, &transport);
    return status == TARN_OK ? tarn_resampler_init_transport(&transport, seed, out) : status;
}

#ifdef __cplusplus
}

/* The linker keeps one copy of each C++ template, whichever file's tarn_init that copy calls. So tarn.hpp makes the
 * type of this function's result an argument of its template. It is never called. */
extern "C++" {
#ifdef TARN_MPI_CALLBACKS
static inline char tarn_private_mpi_choice(MPI_Comm, const tarn_config *) { return 0; }
#else
static inline int32_t tarn_private_mpi_choice(MPI_Comm, const tarn_config *) { return 0; }
#endif
}
#endif

#endif
