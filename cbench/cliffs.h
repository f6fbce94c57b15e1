/* The mode cliffs: the same weights in many orders, to find those that take longer. */
#ifndef CBENCH_CLIFFS_H
#define CBENCH_CLIFFS_H

#include "options.h"

void time_cliffs(const options *o);

#endif
