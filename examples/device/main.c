/* Samples particles that live on a device. A kernel applies Tarn's filter, and only the survivors are copied to the
 * host. To show that nothing is lost, a second sampler gets a copy of every particle.
 *
 * This has run on processors only, through PoCL and OpenMP target. It has not run on a GPU. */
#include <tarn_mpi.h>

#include "../example.h"
#include "device.h"

enum { PARTICLES = 200000 /* a rank */, STEPS = 20, K = 1000 };

/* A slice that doubles the stream so far has about K survivors, so this is seldom too little. */
enum { ROOM = 4 * K };

/* Inserts the survivors of one step, and returns how many they were.
 *
 * Until the sampler has a threshold every particle passes, so the first slice is no longer than the room. Each insert
 * tightens the filter, and the slices grow until one is the whole array. */
static uint64_t insert_survivors(tarn_sampler *sampler, uint64_t id_offset, uint32_t *slice) {
    static survivor survivors[ROOM];
    uint64_t copied = 0;
    for (uint32_t first = 0; first < PARTICLES;) {
        tarn_filter filter;
        require(tarn_get_filter(sampler, &filter), sampler);
        const uint32_t count = *slice < PARTICLES - first ? *slice : PARTICLES - first;
        const uint32_t passed = device_filter(filter, first, count, id_offset, survivors);
        if (passed > ROOM) {
            *slice = count / 2;
            continue;
        }
        tarn_batch batch = tarn_batch_of(NULL, passed, 0);
        batch.weights = &survivors->energy;
        batch.weight_type = TARN_F32;
        batch.ids = &survivors->id;
        batch.payloads = &survivors->x;
        batch.weight_stride = batch.id_stride = batch.payload_stride = sizeof(survivor);
        tarn_insert(sampler, &batch); /* select repeats any error, on all ranks */

        first += count;
        copied += passed;
        if (*slice < PARTICLES) *slice *= 2;
    }
    return copied;
}

static void insert_all(tarn_sampler *sampler, uint64_t id_offset, particle *copy) {
    device_copy_all(copy);
    tarn_batch batch = tarn_batch_of(NULL, PARTICLES, id_offset);
    batch.weights = &copy->energy;
    batch.weight_type = TARN_F32;
    batch.payloads = &copy->x;
    batch.weight_stride = batch.payload_stride = sizeof(particle);
    tarn_insert(sampler, &batch);
}

/* Collective: whether both have K items, with the same IDs, weights, inclusions and payloads in the same order. */
static int same_samples(tarn_sampler *one, tarn_sampler *other) {
    static tarn_item items[2][K];
    static float x[2][K];
    require(tarn_gather_sample(one, TARN_ALL_RANKS, items[0], x[0], K, NULL), one);
    require(tarn_gather_sample(other, TARN_ALL_RANKS, items[1], x[1], K, NULL), other);
    int same = tarn_size(one) == K && tarn_size(other) == K;
    for (int i = 0; i < K; i++) {
        const tarn_item a = items[0][i], b = items[1][i];
        same = same && a.id == b.id && a.weight == b.weight && a.inclusion == b.inclusion && x[0][i] == x[1][i];
    }
    return same;
}

int main(int argc, char **argv) {
    static particle on_host[PARTICLES];
    MPI_Init(&argc, &argv);
    tarn_sampler *filtered, *plain;
    tarn_config config = tarn_config_of(K, 7);
    config.keys = TARN_KEYS_BY_ID; /* a kernel can work out such a key for itself */
    config.payload_size = sizeof(float);
    require(tarn_init(MPI_COMM_WORLD, &config, &filtered), NULL);
    require(tarn_init(MPI_COMM_WORLD, &config, &plain), NULL);

    const int rank = tarn_rank(filtered);
    uint64_t random = (uint64_t)rank;
    for (int i = 0; i < PARTICLES; i++) on_host[i] = (particle){(float)uniform(&random), (float)uniform(&random), 0};
    device_open(on_host, PARTICLES, ROOM);

    uint32_t slice = ROOM;
    uint64_t copied = 0;
    for (int step = 0; step < STEPS; step++) {
        /* No ID may come twice. A particle's own ID is its index, so PARTICLES is above the largest. */
        const uint64_t id_offset = ((uint64_t)rank * STEPS + step) * PARTICLES;
        device_move();
        copied += insert_survivors(filtered, id_offset, &slice);
        require(tarn_select(filtered), filtered);

        insert_all(plain, id_offset, on_host);
        require(tarn_select(plain), plain);
    }
    device_close();

    const int same = same_samples(filtered, plain);
    if (rank == 0) {
        printf("rank 0 copied %" PRIu64 " of %d particle-steps\n", copied, STEPS * PARTICLES);
        printf("the sample is %s that of a plain insert\n", same ? "exactly" : "NOT");
    }
    tarn_free(filtered);
    tarn_free(plain);
    MPI_Finalize();
    return same ? EXIT_SUCCESS : EXIT_FAILURE;
}
