#include "feed.h"

#include <stdlib.h>

#include "offers.h"
#include "threads.h"
#include "world.h"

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

static void insert_on_each_thread(const feed *f, tarn_batch batch) {
    tarn_batch *batches = allocate(f->o->threads, sizeof *batches);
    for (uint64_t i = 0; i < f->o->threads; i++, batch.first_id += f->o->passes * batch.count) batches[i] = batch;
    insert_on_threads(f->sampler, batches, (uint32_t)f->o->threads, f->o->passes);
    free(batches);
}

void feed_passes(feed *f, tarn_batch batch) {
    if (f->o->mode == MODE_THREADS) {
        insert_on_each_thread(f, batch);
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
