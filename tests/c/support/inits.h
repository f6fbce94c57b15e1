/* tarn_init and tarn_resampler_init as other files of a program may have compiled them. */
#ifndef INITS_H
#define INITS_H

#include <mpi.h>
#include <stdint.h>

struct tarn_config;
struct tarn_resampler;
struct tarn_sampler;

typedef int init_function(MPI_Comm comm, const struct tarn_config *config, struct tarn_sampler **out);

init_function init_with_callbacks;        /* with TARN_MPI_CALLBACKS */
init_function init_with_stored_callbacks; /* the same, from the tarn_mpi.h of 0.1.0 */

typedef int resampler_init_function(MPI_Comm comm, uint64_t seed, struct tarn_resampler **out);

resampler_init_function resampler_init_with_callbacks;

#endif
