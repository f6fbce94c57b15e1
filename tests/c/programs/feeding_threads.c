/* Threads that feed one sampler in every way, for a race detector. With an argument they wrongly share one feeder. */
#include <pthread.h>
#include <stdio.h>
#include <tarn.h>

enum { THREADS = 3, ITEMS = 3000, STEPS = 3, K = 600 };

typedef struct {
    tarn_sampler *sampler;
    uint32_t feeder;
    uint64_t first_id;
    pthread_t thread;
} worker;

static double weights[ITEMS];

static void fill(void *context, uint64_t index, void *payload) { *(uint64_t *)payload = *(uint64_t *)context + index; }

static void *work(void *argument) {
    const worker *w = argument;
    tarn_feeder *feeder = tarn_feeder_of(w->sampler, w->feeder);
    uint64_t id = w->first_id;
    for (uint64_t piece = ITEMS; piece > 0; piece /= 8) {
        tarn_batch batch = tarn_batch_of(weights, piece, id);
        batch.fill = fill;
        batch.fill_context = &id;
        tarn_feeder_insert(feeder, &batch);
        id += piece;
        for (uint64_t i = 0; i < piece; i++, id++) {
            uint64_t *payload = tarn_offer(feeder, weights[i], id);
            if (payload) *payload = id;
        }
    }
    return NULL;
}

static int sample_is_sound(const tarn_sampler *sampler) {
    static tarn_item items[K];
    static uint64_t payloads[K];
    size_t count;
    if (tarn_local_sample(sampler, items, payloads, K, &count) != TARN_OK || count != K) return 0;
    for (size_t i = 0; i < K; i++) {
        if (payloads[i] != items[i].id) return 0;
    }
    return 1;
}

static int run(uint32_t keys, int shared) {
    tarn_sampler *sampler;
    tarn_config config = tarn_config_of(K, 1);
    config.keys = keys;
    config.feeders = THREADS;
    config.payload_size = sizeof(uint64_t);
    int sound = tarn_init_local(&config, &sampler) == TARN_OK;
    for (uint64_t step = 0; sound && step < STEPS; step++) {
        worker workers[THREADS];
        uint32_t started = 0;
        for (; started < THREADS; started++) {
            worker *w = &workers[started];
            *w = (worker){.sampler = sampler, .feeder = shared ? 0 : started};
            w->first_id = (step * THREADS + started) << 32;
            if (pthread_create(&w->thread, NULL, work, w)) break;
        }
        for (uint32_t i = 0; i < started; i++) pthread_join(workers[i].thread, NULL);
        sound = started == THREADS && tarn_select(sampler) == TARN_OK && sample_is_sound(sampler);
    }
    if (!sound) fprintf(stderr, "the sample is wrong: %s\n", tarn_last_error(sampler));
    tarn_free(sampler);
    return sound;
}

int main(int argc, char **argv) {
    (void)argv;
    for (int i = 0; i < ITEMS; i++) weights[i] = 1 + i % 7;
    return !(run(TARN_KEYS_JUMP, argc > 1) && run(TARN_KEYS_BY_ID, argc > 1));
}
