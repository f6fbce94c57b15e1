#include "mpi_spy.h"

#include "check.h"

struct mpi_spy mpi;

void mpi_watch(long failing_call) {
    mpi.all_reduces = mpi.all_gathers = mpi.send_receives = mpi.bytes_sent = mpi.largest_message = mpi.calls = 0;
    mpi.failing_call = failing_call;
    mpi.failed = NULL;
}

/* As in a real failure the communicator's error handler runs, and ends the job unless Tarn has replaced it. Calls
 * without a communicator fail as for a host that has set MPI_ERRORS_RETURN on MPI_COMM_WORLD and MPI_COMM_SELF. */
static int fails(const char *function, MPI_Comm comm) {
    if (++mpi.calls != mpi.failing_call) return 0;
    mpi.failed = function;
    if (comm != MPI_COMM_NULL) PMPI_Comm_call_errhandler(comm, MPI_ERR_OTHER);
    return 1;
}

static int made(int result) {
    mpi.handles += result == MPI_SUCCESS;
    return result;
}

static int freed(int result) {
    mpi.handles -= result == MPI_SUCCESS;
    return result;
}

static long see_message(int count, MPI_Datatype type, MPI_Comm comm) {
    int size;
    PMPI_Type_size(type, &size);
    if ((long)count * size > mpi.largest_message) mpi.largest_message = (long)count * size;
    CHECK_THAT(comm != MPI_COMM_WORLD, "Tarn used the caller's communicator");
    return (long)count * size;
}

int MPI_Allreduce(const void *send, void *receive, int count, MPI_Datatype type, MPI_Op operation, MPI_Comm comm) {
    CHECK_THAT(count == 1, "MPI may split a reduction of %d elements", count);
    CHECK_THAT(send != receive, "MPI forbids aliased buffers");
    see_message(count, type, comm);
    mpi.all_reduces++;
    return fails(__func__, comm) ? MPI_ERR_OTHER : PMPI_Allreduce(send, receive, count, type, operation, comm);
}

int MPI_Allgather(const void *send, int count, MPI_Datatype type, void *receive, int receive_count,
                  MPI_Datatype receive_type, MPI_Comm comm) {
    see_message(count, type, comm);
    mpi.all_gathers++;
    if (fails(__func__, comm)) return MPI_ERR_OTHER;
    return PMPI_Allgather(send, count, type, receive, receive_count, receive_type, comm);
}

int MPI_Sendrecv(const void *send, int count, MPI_Datatype type, int to, int tag, void *receive, int capacity,
                 MPI_Datatype receive_type, int from, int receive_tag, MPI_Comm comm, MPI_Status *status) {
    const long bytes = see_message(count, type, comm);
    if (to != MPI_PROC_NULL) mpi.bytes_sent += bytes;
    mpi.send_receives++;
    if (fails(__func__, comm)) return MPI_ERR_OTHER;
    return PMPI_Sendrecv(send, count, type, to, tag, receive, capacity, receive_type, from, receive_tag, comm, status);
}

int MPI_Comm_dup(MPI_Comm comm, MPI_Comm *duplicate) {
    if (mpi.before_dup) mpi.before_dup();
    return fails(__func__, comm) ? MPI_ERR_OTHER : made(PMPI_Comm_dup(comm, duplicate));
}

int MPI_Type_contiguous(int count, MPI_Datatype element, MPI_Datatype *type) {
    return fails(__func__, MPI_COMM_NULL) ? MPI_ERR_OTHER : made(PMPI_Type_contiguous(count, element, type));
}

int MPI_Type_commit(MPI_Datatype *type) {
    return fails(__func__, MPI_COMM_NULL) ? MPI_ERR_OTHER : PMPI_Type_commit(type);
}

int MPI_Op_create(MPI_User_function *function, int commutative, MPI_Op *operation) {
    return fails(__func__, MPI_COMM_NULL) ? MPI_ERR_OTHER : made(PMPI_Op_create(function, commutative, operation));
}

int MPI_Comm_get_errhandler(MPI_Comm comm, MPI_Errhandler *handler) {
    return made(PMPI_Comm_get_errhandler(comm, handler));
}

int MPI_Errhandler_free(MPI_Errhandler *handler) { return freed(PMPI_Errhandler_free(handler)); }
int MPI_Comm_free(MPI_Comm *comm) { return freed(PMPI_Comm_free(comm)); }
int MPI_Type_free(MPI_Datatype *type) { return freed(PMPI_Type_free(type)); }
int MPI_Op_free(MPI_Op *operation) { return freed(PMPI_Op_free(operation)); }
