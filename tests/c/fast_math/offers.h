/* The inline tarn_offer as a program built with -O3 -ffast-math has it. */
#ifndef FAST_MATH_OFFERS_H
#define FAST_MATH_OFFERS_H

#include <tarn.h>

/* Offers the weights with consecutive IDs, and writes each candidate's ID as its payload. */
void offer_with_fast_math(tarn_feeder *feeder, const double *weights, uint64_t count, uint64_t first_id);

#endif
