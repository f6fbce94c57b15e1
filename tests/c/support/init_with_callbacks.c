#define TARN_MPI_CALLBACKS
#include <tarn_mpi.h>

#include "inits.h"

int init_with_callbacks(MPI_Comm comm, const tarn_config *config, tarn_sampler **out) {
    return tarn_init(comm, config, out);
}
