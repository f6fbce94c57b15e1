/* tarn_init as other files of a program may have compiled it. */
#ifndef INITS_H
#define INITS_H

#include <mpi.h>

struct tarn_config;
struct tarn_sampler;

typedef int init_function(MPI_Comm comm, const struct tarn_config *config, struct tarn_sampler **out);

init_function init_with_callbacks;        /* with TARN_MPI_CALLBACKS */
init_function init_with_stored_callbacks; /* the same, from the tarn_mpi.h of 0.1.0 */

#endif
