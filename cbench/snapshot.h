/* The mode snapshot: a sample of one array, as a code takes for each output frame. */
#ifndef CBENCH_SNAPSHOT_H
#define CBENCH_SNAPSHOT_H

#include "options.h"

void time_snapshots(const options *o);

#endif
