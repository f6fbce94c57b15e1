/* A batch that is fed by several threads, each through its own feeder. */
#ifndef CBENCH_THREADS_H
#define CBENCH_THREADS_H

#include <tarn.h>

/* Thread i inserts `batches[i]` through feeder i, `passes` times and with new IDs each time. The caller is thread 0.
 * Returns the seconds until all have ended. As with a pool of threads, their start does not count. */
double insert_on_threads(tarn_sampler *sampler, const tarn_batch *batches, uint32_t threads, uint64_t passes);

#endif
