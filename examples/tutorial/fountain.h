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

#endif
