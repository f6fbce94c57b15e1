/* The mode frame: a snapshot that is fed by threads, by offers or as a grid, beside one packed batch. */
#ifndef CBENCH_FRAME_H
#define CBENCH_FRAME_H

#include "options.h"

void time_frames(const options *o);

#endif
