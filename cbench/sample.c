#include "sample.h"

#include <stdlib.h>
#include <tarn_mpi.h>

#include "world.h"

tarn_sampler *empty_sampler(const options *o) {
    tarn_sampler *sampler;
    tarn_config config = tarn_config_of(o->k, o->seed);
    config.payload_size = o->payload_size;
    if (tarn_init(MPI_COMM_WORLD, &config, &sampler) != TARN_OK) fail_together(1, "%s", tarn_last_error(NULL));
    return sampler;
}

/* From twice as many items as it keeps, so that the payloads lie in no order, as after a long run. */
tarn_sampler *full_sampler(const options *o) {
    enum { LONGEST_BATCH = 1 << 14 };
    tarn_sampler *sampler = empty_sampler(o);
    const uint64_t share = 2 * o->k / (uint64_t)world_ranks() + 1;
    const size_t batch_size = share < LONGEST_BATCH ? share : LONGEST_BATCH;

    /* Each item's payload is the run of values that starts at its weight. They need all their digits in CSV. */
    const size_t value_count = batch_size + o->payload_size / sizeof(double);
    double *values = allocate(value_count, sizeof(double));
    char *payloads = allocate(batch_size, o->payload_size + 1);
    for (size_t i = 0; i < value_count; i++) values[i] = 1 + (double)(i % 997) / 7.001;
    for (size_t i = 0; i < batch_size; i++) memcpy(payloads + i * o->payload_size, values + i, o->payload_size);

    for (uint64_t done = 0; done < share; done += batch_size) {
        const uint64_t count = share - done < batch_size ? share - done : batch_size;
        tarn_batch batch = tarn_batch_of(values, count, (uint64_t)world_rank() * share + done);
        batch.payloads = payloads;
        if (tarn_process_batch(sampler, &batch) != TARN_OK) fail_together(1, "%s", tarn_last_error(sampler));
    }
    free(payloads);
    free(values);
    return sampler;
}
