/* Samplers with payloads, for the modes that time what is done with a sample. */
#ifndef CBENCH_SAMPLE_H
#define CBENCH_SAMPLE_H

#include <tarn.h>

#include "options.h"

/* Collective, and ends the program if it fails. Has k items, each with a payload that starts with its weight. */
tarn_sampler *full_sampler(const options *o, uint64_t first_id);

#endif
