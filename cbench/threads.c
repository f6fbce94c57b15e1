#define _POSIX_C_SOURCE 200809L
#include "threads.h"

#include <pthread.h>
#include <stdlib.h>
#include <tarn_mpi.h>

#include "world.h"

typedef struct {
    tarn_feeder *feeder;
    tarn_batch batch;
    uint64_t passes;
    pthread_rwlock_t *gate; /* the first thread holds it while it starts the others */
    pthread_t thread;
} worker;

static void *work(void *argument) {
    const worker *w = argument;
    pthread_rwlock_rdlock(w->gate);
    pthread_rwlock_unlock(w->gate);
    tarn_batch batch = w->batch;
    for (uint64_t pass = 0; pass < w->passes; pass++, batch.first_id += batch.count) {
        tarn_feeder_insert(w->feeder, &batch);
    }
    return NULL;
}

double insert_on_threads(tarn_sampler *sampler, const tarn_batch *batches, uint32_t threads, uint64_t passes) {
    worker *workers = allocate(threads, sizeof *workers);
    pthread_rwlock_t gate;
    if (pthread_rwlock_init(&gate, NULL) || pthread_rwlock_wrlock(&gate)) fail_alone("no lock for the threads");
    for (uint32_t i = 0; i < threads; i++) {
        workers[i] = (worker){tarn_feeder_of(sampler, i), batches[i], passes, .gate = &gate};
        if (i > 0 && pthread_create(&workers[i].thread, NULL, work, &workers[i])) fail_alone("no thread %u", i);
    }
    const double start = MPI_Wtime();
    pthread_rwlock_unlock(&gate);
    work(&workers[0]);
    for (uint32_t i = 1; i < threads; i++) pthread_join(workers[i].thread, NULL);
    const double seconds = MPI_Wtime() - start;
    pthread_rwlock_destroy(&gate);
    free(workers);
    return seconds;
}
