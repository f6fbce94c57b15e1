/* One rank's buffer of weights, and the ways to fill it. */
#ifndef CBENCH_INPUT_H
#define CBENCH_INPUT_H

#include <tarn.h>

#include "options.h"

enum { INPUT_STREAMS = 2, INPUT_NORMALS = 4096 };

typedef uint64_t random_lanes __attribute__((vector_size(16)));

typedef struct {
    const options *o;
    int rank;
    char *weights; /* null for uniform sampling */
    random_lanes state[INPUT_STREAMS][2];
    float normals[INPUT_NORMALS];
} input;

void input_open(input *in, const options *o, int rank);
/* Writes `count` fresh weights, as for batch number `batch` and multiplied by `scale`. */
void input_fill(input *in, uint64_t count, uint64_t batch, double scale);
/* As it is stored. */
double input_weight(const input *in, uint64_t index);
/* The first `count` weights. */
tarn_batch input_batch(const input *in, uint64_t count, uint64_t first_id);
void input_close(input *in);

#endif
