/* Particles in a device's memory. openmp.c, opencl.c and cuda.cu each implement this. */
#ifndef DEVICE_H
#define DEVICE_H

#include "particle.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Copies the particles to the device, and makes room there for `room` survivors. */
void device_open(const particle *particles, uint32_t count, uint32_t room);

void device_move(void);

/* Tries `count` particles from the index `first` on. A particle's ID is `id_offset` plus its index. Returns how many
 * passed the filter. If there was room for them all, they are copied to `out`, in any order. */
uint32_t device_filter(tarn_filter filter, uint32_t first, uint32_t count, uint64_t id_offset, survivor *out);

/* The copy that the filter avoids. */
void device_copy_all(particle *out);

void device_close(void);

#ifdef __cplusplus
}
#endif

#endif
