#include "tracker.h"

#include <inttypes.h>
#include <stdlib.h>
#include <tarn_mpi.h>

#include "record.h"
#include "series.h"
#include "shuffle.h"
#include "world.h"

static tarn_tracker *tracker_of(const uint64_t *ids, uint64_t count) {
    tarn_tracker *tracker;
    tarn_item *items = allocate(count, sizeof *items);
    for (uint64_t i = 0; i < count; i++) items[i].id = ids[i];
    if (tarn_tracker_init(&tracker) || tarn_tracker_add(tracker, items, count)) fail_alone("%s", tarn_last_error(NULL));
    free(items);
    return tracker;
}

/* The seconds that a scan takes for each ID. */
static double time_scan(const tarn_tracker *tracker, const void *ids, uint32_t type, uint64_t count,
                        tarn_match *matches) {
    const size_t tracked = tarn_tracker_size(tracker);
    size_t found;
    tarn_batch batch = tarn_batch_of(NULL, count, 0);
    batch.ids = ids;
    batch.id_type = type;
    const double start = MPI_Wtime();
    const tarn_status status = tarn_tracker_scan(tracker, &batch, matches, tracked, &found);
    const double seconds = MPI_Wtime() - start;
    if (status != TARN_OK || found != tracked) fail_alone("the tracker found %zu of %zu IDs", found, tracked);
    return seconds / (double)count;
}

void time_tracker(const options *o) {
    const uint64_t count = o->batch_size;
    uint64_t random = o->seed;
    uint64_t *wide = allocate(count, sizeof *wide);
    uint32_t *narrow = allocate(count, sizeof *narrow);
    tarn_match *matches = allocate(o->k, sizeof *matches);
    for (uint64_t i = 0; i < count; i++) wide[i] = i + 1;
    shuffle(wide, count, &random);
    tarn_tracker *tracker = tracker_of(wide, o->k);

    series wide_times = {0}, narrow_times = {0};
    for (uint64_t batch = 0; batch < o->batches; batch++) {
        shuffle(wide, count, &random);
        series_add(&wide_times, time_scan(tracker, wide, TARN_U64, count, matches));
        shuffle(wide, count, &random); /* or the processor would predict where the matches are */
        for (uint64_t i = 0; i < count; i++) narrow[i] = (uint32_t)wide[i];
        series_add(&narrow_times, time_scan(tracker, narrow, TARN_U32, count, matches));
    }
    tarn_tracker_free(tracker);
    free(matches);
    free(narrow);
    free(wide);

    record all = {.count = 0};
    record_add(&all, "batch_size", "IDs a batch", true, "%" PRIu64, count);
    record_add(&all, "k", "tracked IDs", true, "%" PRIu64, o->k);
    record_add(&all, "batches", "timed batches", true, "%" PRIu64, o->batches);
    record_add(&all, "id64_ns", "nanoseconds a 64-bit ID", true, "%.5g", 1e9 * series_median(&wide_times));
    record_add(&all, "id32_ns", "nanoseconds a 32-bit ID", true, "%.5g", 1e9 * series_median(&narrow_times));
    if (world_rank() == 0) record_print(&all, o->csv, true);
}
