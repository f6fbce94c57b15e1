/* --mode resample: counting a population's copies, and moving them. */
#ifndef CBENCH_RESAMPLE_H
#define CBENCH_RESAMPLE_H

#include "options.h"

/* Prints its results on rank 0. Ends the program if a result is wrong. */
void time_resampling(const options *o);

#endif
