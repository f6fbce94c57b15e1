/* --mode tracker: finding known IDs in batches. */
#ifndef CBENCH_TRACKER_H
#define CBENCH_TRACKER_H

#include "options.h"

/* Prints its results on rank 0. Ends the program if a scan misses an ID. */
void time_tracker(const options *o);

#endif
