/* The simulation of docs/tutorial.md: a fountain of sparks. A spark that lands starts again, so its state at any step
 * has a closed form, and the simulation needs no restart file of its own. */
#ifndef FOUNTAIN_H
#define FOUNTAIN_H

#include <math.h>

#include "../example.h"

enum { SPARKS = 20000 };
static const double time_step = 0.01;

typedef struct {
    double x, height, energy;
} spark;

static inline spark spark_at(int number, int step) {
    const double gravity = 9.81;
    uint64_t random = (uint64_t)number;
    double sideways = 3 * (uniform(&random) - uniform(&random));
    double upward = 9 + 2 * uniform(&random);
    double flight = 2 * upward / gravity;
    double age = fmod(flight * uniform(&random) + step * time_step, flight);
    double rising = upward - gravity * age;
    return (spark){sideways * age, (upward + rising) / 2 * age, (sideways * sideways + rising * rising) / 2};
}

/* No spark gets higher than these bins reach. */
enum { BINS = 13 };
static const double bin_width = 0.5;

static inline int32_t bin_of(spark s) { return (int32_t)(s.height / bin_width); }

/* A row for each bin: the answer, and the exact energy over the first `steps` steps. */
static inline void write_histogram(const char *path, const tarn_answer answers[BINS], int steps) {
    double exact[BINS] = {0};
    for (int step = 0; step < steps; step++) {
        for (int i = 0; i < SPARKS; i++) {
            const spark now = spark_at(i, step);
            exact[bin_of(now)] += now.energy;
        }
    }
    FILE *file = fopen(path, "w");
    if (!file) {
        perror(path);
        return;
    }
    fprintf(file, "height,value,low,high,doubtful,exact\n");
    for (int bin = 0; bin < BINS; bin++) {
        const tarn_answer a = answers[bin];
        fprintf(file, "%g,%g,%g,%g,%d,%g\n", (bin + 0.5) * bin_width, a.value, a.low, a.high, a.doubtful != 0,
                exact[bin]);
    }
    fclose(file);
}

#endif
