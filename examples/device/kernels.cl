/* The kernels of opencl.c. */
#include "particle.h"

kernel void move_all(global particle *particles) {
    const size_t i = get_global_id(0);
    particles[i] = moved(particles[i]);
}

kernel void keep_survivors(global const particle *particles, tarn_filter filter, ulong id_offset,
                           global survivor *survivors, uint room, global uint *passed) {
    const size_t i = get_global_id(0);
    if (!tarn_filter_passes_float(filter, particles[i].energy, id_offset + i)) return;
    const uint place = atomic_inc(passed);
    if (place < room) survivors[place] = survivor_of(particles[i], id_offset + i);
}
