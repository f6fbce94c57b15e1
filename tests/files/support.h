/* What the programs of this suite share. Their payloads have every type of field, and no alignment. */
#ifndef SUPPORT_H
#define SUPPORT_H

#include <stdio.h>
#include <stdlib.h>
#include <tarn_mpi.h>

#define CHECK(condition)                                                                                               \
    ((condition) ? (void)0 : (fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition), exit(EXIT_FAILURE)))

/* readers.py has the same layout. The bytes 1 and 2 are in no field. */
enum { PAYLOAD_SIZE = 75, FIELDS = 7 };
static const tarn_field fields[FIELDS] = {
    {"flag", 0, TARN_FIELD_U8, 1},      {"cell", 3, TARN_FIELD_I32, 3},  {"x", 15, TARN_FIELD_F64, 3},
    {"charge", 39, TARN_FIELD_F32, 4},  {"time", 55, TARN_FIELD_I64, 1}, {"Parent_2", 63, TARN_FIELD_U64, 1},
    {"offsets", 71, TARN_FIELD_U32, 1}, /* a name that .vtp has too */
};

static inline tarn_config config_of(uint64_t k) {
    tarn_config config = tarn_config_of(k, 1);
    config.payload_size = PAYLOAD_SIZE;
    return config;
}

/* The output function of SplitMix64. */
static inline uint64_t hash(uint64_t x) {
    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9u;
    x = (x ^ x >> 27) * 0x94d049bb133111ebu;
    return x ^ x >> 31;
}

/* Random bits, and in the first few items the numbers that are hardest to print. */
static inline void make_payload(uint64_t item, unsigned char *payload) {
    /* -0, infinities, NaN, and the least and the largest number. As integers they include both ends of the range. */
    static const uint64_t doubles[] = {
        0x8000000000000000, 0x7ff0000000000000, 0xfff0000000000000, 0x7ff8000000000000, 1,
        0x7fefffffffffffff, 0x7fffffffffffffff, 0xffffffffffffffff};
    static const uint32_t floats[] = {0x80000000, 0x7f800000, 0xff800000, 0x7fc00000,
                                      1,          0x7f7fffff, 0x7fffffff, 0xffffffff};
    for (int i = 0; i < PAYLOAD_SIZE; i++) payload[i] = (unsigned char)hash(item * PAYLOAD_SIZE + i);
    for (int i = 1; item < sizeof doubles / sizeof *doubles && i < FIELDS; i++) {
        const uint32_t type = fields[i].type;
        const int wide = type == TARN_FIELD_F64 || type == TARN_FIELD_I64 || type == TARN_FIELD_U64;
        memcpy(payload + fields[i].offset, wide ? (const void *)&doubles[item] : &floats[item], wide ? 8 : 4);
    }
}

/* Collective: a batch of the items from `first` to before `end`, dealt round the ranks. IDs fill all 64 bits. */
static inline void feed(tarn_sampler *sampler, int ranks, uint64_t first, uint64_t end) {
    for (uint64_t item = first + (uint64_t)tarn_rank(sampler); item < end; item += (uint64_t)ranks) {
        unsigned char payload[PAYLOAD_SIZE];
        make_payload(item, payload);
        const double weight = item < 8 ? 1e300 : (double)hash(item) * 1e-25;
        tarn_batch batch = tarn_batch_of(&weight, 1, ~hash(item));
        batch.payloads = payload;
        CHECK(tarn_insert(sampler, &batch) == TARN_OK);
    }
    CHECK(tarn_select(sampler) == TARN_OK);
}

/* Starts MPI, and gives a sampler that has seen so many items. */
static inline tarn_sampler *start(uint64_t k, uint64_t items) {
    int ranks;
    tarn_sampler *sampler;
    const tarn_config config = config_of(k);
    MPI_Init(NULL, NULL);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    CHECK(tarn_init(MPI_COMM_WORLD, &config, &sampler) == TARN_OK);
    feed(sampler, ranks, 0, items);
    return sampler;
}

static inline int ends_in(const char *path, const char *ending) {
    return strlen(path) >= strlen(ending) && strcmp(path + strlen(path) - strlen(ending), ending) == 0;
}

/* tarn_save for a path that ends in .tarn, and tarn_write for any other. */
static inline tarn_status store(tarn_sampler *sampler, const char *path) {
    return ends_in(path, ".tarn") ? tarn_save(sampler, path) : tarn_write(sampler, path, fields, FIELDS);
}

#endif
