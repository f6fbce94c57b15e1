/* The device of OpenMP target regions. */
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

#include "device.h"

static struct {
    particle *particles;
    survivor *survivors;
    uint32_t count, room;
} device;

static void check(int success) {
    if (success) return;
    fprintf(stderr, "OpenMP could not allocate or copy the device's memory\n");
    exit(EXIT_FAILURE);
}

static void copy_to_host(void *to, void *from, size_t bytes) {
    check(omp_target_memcpy(to, from, bytes, 0, 0, omp_get_initial_device(), omp_get_default_device()) == 0);
}

void device_open(const particle *particles, uint32_t count, uint32_t room) {
    const int host = omp_get_initial_device(), target = omp_get_default_device();
    device.particles = omp_target_alloc(count * sizeof(particle), target);
    device.survivors = omp_target_alloc(room * sizeof(survivor), target);
    device.count = count;
    device.room = room;
    check(device.particles && device.survivors);
    check(omp_target_memcpy(device.particles, particles, count * sizeof(particle), 0, 0, target, host) == 0);
}

void device_move(void) {
    particle *particles = device.particles;
    const uint32_t count = device.count;
#pragma omp target teams distribute parallel for is_device_ptr(particles)
    for (uint32_t i = 0; i < count; i++) particles[i] = moved(particles[i]);
}

uint32_t device_filter(tarn_filter filter, uint32_t first, uint32_t count, uint64_t id_offset, survivor *out) {
    const particle *particles = device.particles;
    survivor *survivors = device.survivors;
    const uint32_t room = device.room;
    uint32_t passed = 0;
#pragma omp target teams distribute parallel for is_device_ptr(particles, survivors) map(to : filter) map(passed)
    for (uint32_t i = first; i < first + count; i++) {
        if (!tarn_filter_passes_float(filter, particles[i].energy, id_offset + i)) continue;
        uint32_t place;
#pragma omp atomic capture
        place = passed++;
        if (place < room) survivors[place] = survivor_of(particles[i], id_offset + i);
    }
    if (passed > 0 && passed <= room) copy_to_host(out, survivors, passed * sizeof(survivor));
    return passed;
}

void device_copy_all(particle *out) { copy_to_host(out, device.particles, device.count * sizeof(particle)); }

void device_close(void) {
    omp_target_free(device.particles, omp_get_default_device());
    omp_target_free(device.survivors, omp_get_default_device());
}
