/* The modes offer, insert, threads and fill: a way of feeding, beside whole batches on one thread. */
#ifndef CBENCH_FEEDING_H
#define CBENCH_FEEDING_H

#include "options.h"

void time_feeding(const options *o);

#endif
