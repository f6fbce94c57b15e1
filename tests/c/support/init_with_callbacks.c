#define TARN_MPI_CALLBACKS
#include <tarn_mpi.h>

#include "inits.h"

int init_with_callbacks(MPI_Comm comm, const tarn_config *config, tarn_sampler **out) {
    return tarn_init(comm, config, out);
}

int resampler_init_with_callbacks(MPI_Comm comm, uint64_t seed, tarn_resampler **out) {
    return tarn_resampler_init(comm, seed, out);
}
