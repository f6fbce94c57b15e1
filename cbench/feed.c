#include "feed.h"

#include <pthread.h>
#include <stdlib.h>

#include "world.h"

typedef struct {
    tarn_feeder *feeder;
    tarn_batch batch;
    uint64_t passes;
    pthread_t thread;
} worker;

void feed_open(feed *f, const options *o, tarn_sampler *sampler) {
    *f = (feed){.o = o, .sampler = sampler};
    for (int a = 0; o->mode == MODE_FILL && a < FEED_ARRAYS; a++) {
        f->arrays[a] = allocate(o->batch_size, sizeof(double));
        for (uint64_t i = 0; i < o->batch_size; i++) f->arrays[a][i] = (double)i + a;
    }
}

void feed_close(feed *f) {
    for (int a = 0; a < FEED_ARRAYS; a++) free(f->arrays[a]);
}

static void fill(void *context, uint64_t index, void *payload) {
    const feed *f = context;
    for (int a = 0; a < FEED_ARRAYS; a++) ((double *)payload)[a] = f->arrays[a][index];
}

void feed_whole(feed *f, tarn_batch batch) {
    if (f->o->mode == MODE_FILL) {
        batch.fill = fill;
        batch.fill_context = f;
    }
    tarn_insert(f->sampler, &batch);
}

static void insert_pieces(const feed *f, tarn_batch batch) {
    for (uint64_t left = batch.count; left > 0; left -= batch.count) {
        batch.count = left < f->o->piece ? left : f->o->piece;
        tarn_insert(f->sampler, &batch);
        batch.weights = (const char *)batch.weights + batch.count * batch.weight_stride;
        batch.first_id += batch.count;
    }
}

static void offer_each(tarn_feeder *feeder, const double *weights, uint64_t count, uint64_t first_id) {
    for (uint64_t i = 0; i < count; i++) tarn_offer(feeder, weights[i], first_id + i);
}

static void *work(void *argument) {
    const worker *w = argument;
    tarn_batch batch = w->batch;
    for (uint64_t pass = 0; pass < w->passes; pass++, batch.first_id += batch.count) {
        tarn_feeder_insert(w->feeder, &batch);
    }
    return NULL;
}

static void insert_on_threads(const feed *f, tarn_batch batch) {
    const uint32_t threads = (uint32_t)f->o->threads;
    worker *workers = allocate(threads, sizeof *workers);
    for (uint32_t i = 0; i < threads; i++, batch.first_id += f->o->passes * batch.count) {
        workers[i] = (worker){.feeder = tarn_feeder_of(f->sampler, i), .batch = batch, .passes = f->o->passes};
        if (i > 0 && pthread_create(&workers[i].thread, NULL, work, &workers[i])) fail_alone("no thread %u", i);
    }
    work(&workers[0]);
    for (uint32_t i = 1; i < threads; i++) pthread_join(workers[i].thread, NULL);
    free(workers);
}

void feed_passes(feed *f, tarn_batch batch) {
    if (f->o->mode == MODE_THREADS) {
        insert_on_threads(f, batch);
        return;
    }
    for (uint64_t pass = 0; pass < f->o->passes; pass++, batch.first_id += batch.count) {
        switch (f->o->mode) {
        case MODE_OFFER: offer_each(tarn_feeder_of(f->sampler, 0), batch.weights, batch.count, batch.first_id); break;
        case MODE_INSERT: insert_pieces(f, batch); break;
        default: feed_whole(f, batch);
        }
    }
}
