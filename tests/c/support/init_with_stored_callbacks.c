#define TARN_MPI_CALLBACKS
#include "../../compat/0.1.0/tarn_mpi.h"

#include "inits.h"

int init_with_stored_callbacks(MPI_Comm comm, const tarn_config *config, tarn_sampler **out) {
    return tarn_init(comm, config, out);
}
