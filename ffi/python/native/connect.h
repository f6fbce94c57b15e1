/* The transport of tarn_mpi.h, for the type glue_handle. It is compiled once for each such type. */
#include <tarn_mpi.h>

static tarn_status connect_to(uintptr_t comm, glue_connection *connection) {
    tarn_private_mpi mpi = {0};
    _Static_assert(sizeof mpi <= sizeof connection->context, "the context must fit");
    const tarn_status status = tarn_private_mpi_connect((MPI_Comm)comm, &mpi, &connection->transport);
    if (status != TARN_OK) return status;
    connection->transport.context = memcpy(connection->context, &mpi, sizeof mpi);
    connection->duplicate = (uintptr_t)mpi.comm;
    return TARN_OK;
}
