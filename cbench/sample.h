/* Samplers with payloads, for the modes that time what is done with a sample. */
#ifndef CBENCH_SAMPLE_H
#define CBENCH_SAMPLE_H

#include <tarn.h>

#include "options.h"

/* Both are collective, and end the program if they fail. */
tarn_sampler *empty_sampler(const options *o);
/* Has k items, each with a payload that starts with its weight. */
tarn_sampler *full_sampler(const options *o);

#endif
