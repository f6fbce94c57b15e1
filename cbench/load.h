/* The mode load: loading and absorbing a sample, at many sizes. */
#ifndef CBENCH_LOAD_H
#define CBENCH_LOAD_H

#include "options.h"

void time_loads(const options *o);

#endif
