/* C99, C++, the host side of CUDA, and with OpenMP a target region. */
#include "dialect.h"

int count_wrong(const answer *answers, const weight *weights, int count) {
    int wrong = 0;
#ifdef _OPENMP
#pragma omp target teams distribute parallel for map(to : answers [0:count], weights [0:count]) reduction(+ : wrong)
#endif
    for (int i = 0; i < count; i++) wrong += is_wrong(answers[i], weights[i]);
    return wrong;
}
