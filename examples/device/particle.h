/* What the kernels do for one particle. It compiles as C, OpenCL C, CUDA and HIP. */
#ifndef PARTICLE_H
#define PARTICLE_H

#include <tarn_filter.h>

/* Kernels that are compiled at run time have no <stdint.h>. */
#if defined(__OPENCL_VERSION__)
typedef ulong uint64_t;
#elif defined(__CUDACC_RTC__) || defined(__HIPCC_RTC__)
typedef unsigned long long uint64_t;
#endif

/* An oscillator. Its position is the payload, and its kinetic energy the weight. */
typedef struct {
    float x, v, energy;
} particle;

typedef struct {
    uint64_t id;
    float energy, x;
} survivor;

/* HIP has OpenMP for the host alone, and refuses target directives. */
#if defined(_OPENMP) && !defined(__HIP__)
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

#if defined(_OPENMP) && !defined(__HIP__)
#pragma omp end declare target
#endif

#endif
