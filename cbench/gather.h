/* --mode gather: bringing a sample together, and reading each rank's own part. */
#ifndef CBENCH_GATHER_H
#define CBENCH_GATHER_H

#include "options.h"

/* Collective. Prints its results on rank 0. */
void time_gather(const options *o);

#endif
