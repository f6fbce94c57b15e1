/* For Open MPI, and the standard binary interface of MPI 5. */
typedef void *glue_handle;
#include "connect.h"

tarn_status glue_connect_pointer(uintptr_t comm, glue_connection *connection) { return connect_to(comm, connection); }
