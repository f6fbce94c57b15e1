#include "sample.h"

#include <stdlib.h>

#include "run.h"
#include "world.h"

/* From twice as many items as it keeps, so that the payloads lie in no order, as after a long run. */
tarn_sampler *full_sampler(const options *o, uint64_t first_id) {
    enum { LONGEST_BATCH = 1 << 14 };
    tarn_sampler *sampler = run_sampler(o);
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
        tarn_batch batch = tarn_batch_of(values, count, first_id + (uint64_t)world_rank() * share + done);
        batch.payloads = payloads;
        run_check(sampler, tarn_process_batch(sampler, &batch));
    }
    free(payloads);
    free(values);
    return sampler;
}
