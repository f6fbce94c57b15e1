/* The parts of a checkpoint, known to every rank as if they were files. */
#ifndef PARTS_H
#define PARTS_H

#include <tarn.h>

enum { MAX_PARTS = 9 };

typedef struct {
    int count;
    unsigned char *bytes[MAX_PARTS];
    size_t sizes[MAX_PARTS];
} parts;

/* Collective on MPI_COMM_WORLD. The sampler spans the first `rank_count` ranks; the others may pass anything. */
parts save_parts(const tarn_sampler *sampler, int rank_count);
/* Collective over the sampler's `rank_count` ranks: part i goes to rank i + shift, modulo that count. */
tarn_status load_parts(tarn_sampler *sampler, int rank_count, const parts *p, int shift);
void parts_free(parts p);

/* The checksum of parts and files: CRC-64/XZ, a bit at a time. */
uint64_t crc64(const unsigned char *bytes, size_t size);

#endif
