/* For MPICH, and the MPIs that share its binary interface. */
typedef int glue_handle;
#include "connect.h"

tarn_status glue_connect_int(uintptr_t comm, glue_connection *connection) { return connect_to(comm, connection); }
