#include "usual_comb.h"

void usual_comb(const double *weights, size_t count, uint64_t size, double offset, uint32_t *copies) {
    double total = 0;
    for (size_t i = 0; i < count; i++) total += weights[i];

    const double spacing = total / (double)size;
    double tooth = offset * spacing, reached = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t teeth = 0;
        reached += weights[i];
        while (tooth < reached) {
            teeth++;
            tooth += spacing;
        }
        copies[i] = teeth;
    }
}
