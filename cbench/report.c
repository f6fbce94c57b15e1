#include "report.h"

#include <inttypes.h>
#include <tarn.h>

#include "record.h"
#include "world.h"

static void add_settings(record *to, const options *o, const result *r) {
    const bool weighted = o->sampling == TARN_WEIGHTED;
    record_add(to, "ranks", "ranks", true, "%d", world_ranks());
    record_add(to, "batch_size", "batch size a rank", true, "%" PRIu64, o->batch_size);
    record_add(to, "k", "k", true, "%" PRIu64, o->k);
    record_add(to, "k_max", "k_max", o->k_max, "%" PRIu64, o->k_max);
    record_add(to, "sampling", "sampling", true, "%s", sampling_names[o->sampling]);
    record_add(to, "keys", "keys", true, "%s", keys_names[o->keys]);
    record_add(to, "selection", "selection", true, "%s", selection_names[o->selection]);
    record_add(to, "pivots", "pivots", o->pivots, "%" PRIu64, o->pivots);
    record_add(to, "kernel", "kernel", true, "%s", tarn_kernel_name(r->kernel));
    record_add(to, "input", "input", weighted, "%s", input_names[o->input]);
    record_add(to, "type", "weight type", weighted, "%s", type_names[o->weight_type]);
    record_add(to, "stride", "stride, bytes", weighted, "%" PRIu64, o->stride);
    record_add(to, "buffer", "buffer", weighted, "%s", o->reuse ? "reused" : "fresh");
    record_add(to, "seed", "seed", true, "%" PRIu64, o->seed);
    record_add(to, "history", "batches of history", true, "%" PRIu64, o->history);
    record_add(to, "warmup", "batches of warm-up", true, "%" PRIu64, o->warmup);
    record_add(to, "batches", "timed batches", true, "%" PRIu64, r->batches);
}

static double seconds_of(const result *r) { return r->mean.insert_seconds + r->mean.select_seconds; }

static void add_figures(record *to, const options *o, const result *r, const result *baseline) {
    const figures *mean = &r->mean;
    const double batches = (double)r->batches, items = (double)o->batch_size * (double)o->passes;
    record_add(to, "size", "sample size (checked)", true, "%" PRIu64, r->size);
    record_add_ratio(to, "rate", "items/s a rank, whole run", items * batches, seconds_of(r));
    record_add_ratio(to, "median_rate", "items/s a rank, median batch", items, mean->median_batch_seconds);
    record_add_ratio(to, "sum_rate", "items/s a rank, plain sum", items, mean->median_sum_seconds);
    record_add_ratio(to, "share", "share of the plain sum", mean->median_sum_seconds,
                     o->no_sum ? 0 : mean->median_batch_seconds);
    record_add_ratio(to, "batch_us", "microseconds a batch", 1e6 * seconds_of(r), batches);
    record_add_ratio(to, "insert_us", "  in insert", 1e6 * mean->insert_seconds, batches);
    record_add_ratio(to, "select_us", "  in select", 1e6 * mean->select_seconds, batches);
    record_add(to, "insertions", "insertions a rank, mean", true, "%.10g", mean->insertions);
    record_add(to, "max_insertions", "insertions a rank, most", true, "%.0f", r->max.insertions);
    record_add(to, "selections", "selections", true, "%.0f", mean->selections);
    record_add_ratio(to, "depth", "mean selection depth", mean->selection_rounds, mean->selections);
    record_add_ratio(to, "collectives", "collectives a batch", mean->collectives, batches);
    record_add_ratio(to, "messages", "messages a batch and rank", mean->messages, batches);
    record_add_ratio(to, "bytes_sent", "bytes sent a batch and rank", mean->bytes_sent, batches);
    record_add(to, "memory_bytes", "bytes held by a rank, most", true, "%.0f", r->max.memory_bytes);
    record_add_ratio(to, "candidate_ns", "nanoseconds a candidate",
                     baseline ? 1e9 * (seconds_of(r) - seconds_of(baseline)) : 0,
                     baseline ? mean->insertions - baseline->mean.insertions : 0);
}

static void print_sweep_line(const record *all, bool first) {
    static const char *const columns[] = {"kernel", "batch_size", "median_rate", "sum_rate", "share"};
    record line = {.count = 0};
    for (size_t c = 0; c < sizeof columns / sizeof *columns; c++) {
        const record_field *f = all->fields;
        while (strcmp(f->column, columns[c]) != 0) f++;
        line.fields[line.count++] = *f;
    }
    record_print_line(&line, false, first);
}

void report(const options *o, const result *r, const result *baseline, bool first) {
    record all = {.count = 0};
    add_settings(&all, o, r);
    add_figures(&all, o, r, baseline);
    if (o->mode == MODE_SWEEP && !o->csv) {
        print_sweep_line(&all, first);
    } else {
        record_print(&all, o->csv, first);
    }
}
