/* The ways in which a run gives its items to the sampler. */
#ifndef CBENCH_FEED_H
#define CBENCH_FEED_H

#include <tarn.h>

#include "options.h"

/* MODE_FILL takes the payload from this many arrays of doubles. */
enum { FEED_ARRAYS = 6 };

typedef struct {
    const options *o;
    tarn_sampler *sampler;
    double *arrays[FEED_ARRAYS];
} feed;

void feed_open(feed *f, const options *o, tarn_sampler *sampler);
/* Inserts a batch whole. An error comes back from the next select, on all ranks. */
void feed_whole(feed *f, tarn_batch batch);
/* Gives the items of a batch `passes` times on each thread, with new IDs each time, in the way of the mode. */
void feed_passes(feed *f, tarn_batch batch);
void feed_close(feed *f);

#endif
