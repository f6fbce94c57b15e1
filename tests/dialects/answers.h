/* The filter's known answers, and how one is checked. It compiles in every dialect that tarn_filter.h does. */
#ifndef ANSWERS_H
#define ANSWERS_H

#include <tarn_filter.h>

typedef struct {
    tarn_private_u64 salt, threshold, flags, weight_bits, id, passes;
} answer;

/* The weight of an answer as a caller would have it. */
typedef struct {
    double wide;
    float narrow;
    int is_float; /* whether `narrow` is the same number */
} weight;

/* HIP has OpenMP for the host alone, and refuses target directives. */
#if defined(_OPENMP) && !defined(__HIP__)
#pragma omp declare target
#endif

TARN_FILTER_FUNCTION int is_wrong(answer known, weight w) {
    const tarn_filter filter = {known.salt, known.threshold, known.flags, 0};
    const int expected = (int)known.passes;
    if (tarn_filter_passes(filter, w.wide, known.id) != expected) return 1;
    return w.is_float && tarn_filter_passes_float(filter, w.narrow, known.id) != expected;
}

#if defined(_OPENMP) && !defined(__HIP__)
#pragma omp end declare target
#endif

#endif
