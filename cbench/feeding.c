#include "feeding.h"

#include <inttypes.h>

#include "record.h"
#include "run.h"
#include "world.h"

static double nanoseconds_an_item(const options *o) {
    return 1e9 * run_stream(o).max.median_batch_seconds / (double)options_items_a_batch(o);
}

void time_feeding(const options *o) {
    options plain = *o;
    plain.mode = MODE_RUN;
    plain.threads = 1;
    const double plain_ns = nanoseconds_an_item(&plain), item_ns = nanoseconds_an_item(o);
    if (world_rank() != 0) return;

    record all = {.count = 0};
    record_add(&all, "mode", "mode", true, "%s", mode_names[o->mode]);
    record_add(&all, "keys", "keys", true, "%s", keys_names[o->keys]);
    record_add(&all, "k", "k", true, "%" PRIu64, o->k);
    record_add(&all, "batch_size", "batch size", true, "%" PRIu64, o->batch_size);
    record_add(&all, "history", "batches of history", true, "%" PRIu64, o->history);
    record_add(&all, "piece", "items an insert", o->mode == MODE_INSERT, "%" PRIu64, o->piece);
    record_add(&all, "threads", "threads", true, "%" PRIu64, o->threads);
    record_add(&all, "item_ns", "nanoseconds an item", true, "%.5g", item_ns);
    record_add(&all, "plain_ns", "  in whole batches on one thread", true, "%.5g", plain_ns);
    record_add_ratio(&all, "speed", "speed against that", plain_ns, item_ns);
    record_print(&all, o->csv, true);
}
