/* A random order. */
#ifndef CBENCH_SHUFFLE_H
#define CBENCH_SHUFFLE_H

#include <stdint.h>

/* `random` is the generator's state, and may start as any number. */
void shuffle(uint64_t *values, uint64_t count, uint64_t *random);

#endif
