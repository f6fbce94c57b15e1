/* What the kernels do for one particle. It compiles as C, OpenCL C and CUDA. */
#ifndef PARTICLE_H
#define PARTICLE_H

#include <tarn_filter.h>

#ifdef __OPENCL_VERSION__
typedef ulong uint64_t;
#endif

/* An oscillator. Its position is the payload, and its kinetic energy the weight. */
typedef struct {
    float x, v, energy;
} particle;

typedef struct {
    uint64_t id;
    float energy, x;
} survivor;

#ifdef _OPENMP
#pragma omp declare target
#endif

TARN_FILTER_FUNCTION particle moved(particle p) {
    const float dt = 0.1f;
    p.v -= p.x * dt;
    p.x += p.v * dt;
    p.energy = 0.5f * p.v * p.v;
    return p;
}

TARN_FILTER_FUNCTION survivor survivor_of(particle p, uint64_t id) {
    const survivor s = {id, p.energy, p.x};
    return s;
}

#ifdef _OPENMP
#pragma omp end declare target
#endif

#endif
