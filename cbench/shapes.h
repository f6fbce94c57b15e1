/* The inputs of the mode cliffs: a shape says which weights there are, and an order where they lie. */
#ifndef CBENCH_SHAPES_H
#define CBENCH_SHAPES_H

#include "options.h"

/* Both return `batch_size` weights for the caller to free. Those of a shape are in descending order. */
double *weights_of_shape(const options *o, uint32_t shape, int rank);
double *weights_in_order(const options *o, uint32_t order, const double *descending);

#endif
