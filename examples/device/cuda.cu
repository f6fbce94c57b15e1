/* A CUDA device. This file has been compiled and linked, but has never run on a GPU. */
#include <stdio.h>
#include <stdlib.h>

#include "device.h"

enum { THREADS = 256 /* a block */ };

static struct {
    particle *particles;
    survivor *survivors;
    uint32_t *passed;
    uint32_t count, room;
} device;

static void check(cudaError_t status) {
    if (status == cudaSuccess) return;
    fprintf(stderr, "CUDA failed: %s\n", cudaGetErrorString(status));
    exit(EXIT_FAILURE);
}

static uint32_t blocks_for(uint32_t count) { return (count + THREADS - 1) / THREADS; }

static __global__ void move_all(particle *particles, uint32_t count) {
    const uint32_t i = blockIdx.x * THREADS + threadIdx.x;
    if (i < count) particles[i] = moved(particles[i]);
}

static __global__ void keep_survivors(const particle *particles, uint32_t count, tarn_filter filter, uint64_t first_id,
                                      survivor *survivors, uint32_t room, uint32_t *passed) {
    const uint32_t i = blockIdx.x * THREADS + threadIdx.x;
    if (i >= count || !tarn_filter_passes_float(filter, particles[i].energy, first_id + i)) return;
    const uint32_t place = atomicAdd(passed, 1u);
    if (place < room) survivors[place] = survivor_of(particles[i], first_id + i);
}

void device_open(const particle *particles, uint32_t count, uint32_t room) {
    check(cudaMalloc(&device.particles, count * sizeof(particle)));
    check(cudaMalloc(&device.survivors, room * sizeof(survivor)));
    check(cudaMalloc(&device.passed, sizeof(uint32_t)));
    check(cudaMemcpy(device.particles, particles, count * sizeof(particle), cudaMemcpyHostToDevice));
    device.count = count;
    device.room = room;
}

void device_move(void) {
    move_all<<<blocks_for(device.count), THREADS>>>(device.particles, device.count);
    check(cudaGetLastError());
}

uint32_t device_filter(tarn_filter filter, uint32_t first, uint32_t count, uint64_t id_offset, survivor *out) {
    uint32_t passed;
    check(cudaMemset(device.passed, 0, sizeof passed));
    keep_survivors<<<blocks_for(count), THREADS>>>(device.particles + first, count, filter, id_offset + first,
                                                   device.survivors, device.room, device.passed);
    check(cudaGetLastError());
    check(cudaMemcpy(&passed, device.passed, sizeof passed, cudaMemcpyDeviceToHost));
    if (passed <= device.room) {
        check(cudaMemcpy(out, device.survivors, passed * sizeof(survivor), cudaMemcpyDeviceToHost));
    }
    return passed;
}

void device_copy_all(particle *out) {
    check(cudaMemcpy(out, device.particles, device.count * sizeof(particle), cudaMemcpyDeviceToHost));
}

void device_close(void) {
    check(cudaFree(device.particles));
    check(cudaFree(device.survivors));
    check(cudaFree(device.passed));
}
