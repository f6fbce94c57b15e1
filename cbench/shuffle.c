#include "shuffle.h"

/* Fisher and Yates, with the upper bits of Knuth's linear congruential generator. */
void shuffle(uint64_t *values, uint64_t count, uint64_t *random) {
    for (uint64_t left = count; left > 1; left--) {
        *random = *random * 6364136223846793005u + 1442695040888963407u;
        const uint64_t picked = (*random >> 24) % left, value = values[picked];
        values[picked] = values[left - 1];
        values[left - 1] = value;
    }
}
