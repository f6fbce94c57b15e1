#include "shapes.h"

#include <math.h>
#include <stdlib.h>

#include "input.h"
#include "shuffle.h"
#include "world.h"

enum {
    HEAVY_PERIOD = 128, /* one item in so many counts as heavy; a power of two, to resonate with blocks and lanes */
    ZEROS_PERIOD = 16,  /* of so many items in the shape `zeros`, one is positive */
    STRETCH = 32768,    /* the weights that the scan takes at once */
    CLUSTERS = 7        /* odd, so that they start at no round place */
};

/* `drawn` is from the input that is nearest to the shape, and so mostly uniform in 0..1. */
static double weight_of(uint32_t shape, uint64_t index, double drawn) {
    static const double giants[] = {1e12, 1e9, 1e6};
    const double front_width = 0.002, background = 1e-4; /* as shares of the domain, and of the peak */
    switch (shape) {
    case SHAPE_EQUAL: return 1;
    case SHAPE_PARETO: return 1 / drawn;
    case SHAPE_GIANTS: return index < sizeof giants / sizeof *giants ? giants[index] : drawn;
    case SHAPE_ZEROS: return index % ZEROS_PERIOD == 0 ? drawn : 0;
    case SHAPE_SHOCK: return pow(cosh((drawn - 0.5) / front_width), -2) + background * drawn;
    default: return drawn;
    }
}

static int heavier_first(const void *left, const void *right) {
    const double a = *(const double *)left, b = *(const double *)right;
    return (a < b) - (a > b);
}

double *weights_of_shape(const options *o, uint32_t shape, int rank) {
    options source = *o;
    source.input = shape == SHAPE_LOGNORMAL ? INPUT_LOGNORMAL : INPUT_UNIFORM;
    input in;
    input_open(&in, &source, rank);
    input_fill(&in, o->batch_size, 0, 0.01);
    double *weights = allocate(o->batch_size, sizeof *weights);
    for (uint64_t i = 0; i < o->batch_size; i++) weights[i] = weight_of(shape, i, input_weight(&in, i));
    input_close(&in);
    qsort(weights, o->batch_size, sizeof *weights, heavier_first);
    return weights;
}

/* How many of the heaviest weights have a fixed place. The others are shuffled. */
static uint64_t placed_in(uint32_t order, uint64_t count) {
    switch (order) {
    case ORDER_SHUFFLED: return 0;
    case ORDER_ASCENDING:
    case ORDER_DESCENDING: return count;
    case ORDER_LIGHT_FIRST: return (count + ZEROS_PERIOD - 1) / ZEROS_PERIOD;
    default: return count / HEAVY_PERIOD;
    }
}

/* The place of a weight that has so many `heavier` ones. */
static uint64_t place_in(uint32_t order, uint64_t count, uint64_t heavier) {
    const uint64_t stretches = count < STRETCH ? 1 : count / STRETCH;
    switch (order) {
    case ORDER_ASCENDING:
    case ORDER_HEAVY_LAST:
    case ORDER_LIGHT_FIRST: return count - 1 - heavier;
    case ORDER_HEAVY_LATER: return 100 + heavier;
    case ORDER_STRETCHES: return heavier % stretches * STRETCH + heavier / stretches;
    case ORDER_CLUSTERED: return (2 * (heavier % CLUSTERS) + 1) * count / (2 * CLUSTERS) + heavier / CLUSTERS;
    case ORDER_PERIODIC: return heavier * HEAVY_PERIOD;
    default: return heavier;
    }
}

double *weights_in_order(const options *o, uint32_t order, const double *descending) {
    const uint64_t count = o->batch_size, placed = placed_in(order, count);
    uint64_t *sources = allocate(count, sizeof *sources), random = o->seed;
    for (uint64_t i = 0; i < count; i++) sources[i] = i;
    if (order == ORDER_LIGHT_FIRST) shuffle(sources, placed, &random);
    shuffle(sources + placed, count - placed, &random);

    double *weights = allocate(count, sizeof *weights);
    for (uint64_t i = 0; i < count; i++) weights[i] = NAN; /* still free */
    for (uint64_t i = 0; i < placed; i++) weights[place_in(order, count, i)] = descending[sources[i]];
    for (uint64_t i = 0, next = placed; i < count; i++) {
        if (isnan(weights[i])) weights[i] = descending[sources[next++]];
    }
    free(sources);
    return weights;
}
