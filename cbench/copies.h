/* Checks the result of a resampling against the weights. */
#ifndef CBENCH_COPIES_H
#define CBENCH_COPIES_H

#include "input.h"

/* Collective. Ends the job, and names `author`, unless the level fits the weights, each item has its expectation
 * rounded down or up, and the sum of all copies is within `may_miss` of the size. */
void check_copies(const input *in, const uint32_t *copies, double level, const char *author, uint64_t may_miss);

#endif
