#include "parts.h"

#include "heap_spy.h"
#include "runner.h"

parts save_parts(const tarn_sampler *sampler, int rank_count) {
    parts p = {.count = rank_count};
    for (int i = 0; i < p.count; i++) {
        p.sizes[i] = sum_over_ranks(i == rank ? tarn_checkpoint_size(sampler) : 0);
        p.bytes[i] = test_alloc(1, p.sizes[i]);
        if (i == rank) OK(tarn_checkpoint_save(sampler, p.bytes[i], p.sizes[i]));
        PMPI_Bcast(p.bytes[i], (int)p.sizes[i], MPI_BYTE, i, MPI_COMM_WORLD);
    }
    return p;
}

tarn_status load_parts(tarn_sampler *sampler, int rank_count, const parts *p, int shift) {
    const void *mine[MAX_PARTS];
    size_t sizes[MAX_PARTS], count = 0;
    for (int i = p->count - 1; i >= 0; i--) {
        if ((i + shift) % rank_count != tarn_rank(sampler)) continue;
        mine[count] = p->bytes[i];
        sizes[count++] = p->sizes[i];
    }
    return tarn_checkpoint_load(sampler, count ? mine : NULL, count ? sizes : NULL, count);
}

void parts_free(parts p) {
    for (int i = 0; i < p.count; i++) test_free(p.bytes[i]);
}

uint64_t crc64(const unsigned char *bytes, size_t size) {
    uint64_t crc = UINT64_MAX;
    for (size_t i = 0; i < size; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (crc & 1 ? 0xc96c5795d7870f42 : 0);
    }
    return ~crc;
}
