#include "cliffs.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <tarn_mpi.h>

#include "record.h"
#include "run.h"
#include "shapes.h"
#include "world.h"

/* A run has so many batches. Those before the first timed one only bring a stream to its later state, or warm the
 * caches for the frames. */
enum { MOST_STEPS = 60 };
static const struct {
    uint64_t first_timed, count;
} steps_of[] = {[PHASE_FRAME] = {1, 6}, [PHASE_STREAM] = {20, MOST_STEPS}};

/* Runs one case, and lowers each step's `best` seconds where this run was faster. */
static void time_steps(const options *o, tarn_sampler *sampler, const double *weights, double best[MOST_STEPS]) {
    uint64_t positive = 0;
    for (uint64_t i = 0; i < o->batch_size; i++) positive += weights[i] > 0;
    for (uint64_t step = 0; step < steps_of[o->phase].count; step++) {
        const uint64_t number = step * (uint64_t)world_ranks() + (uint64_t)world_rank();
        const tarn_batch batch = tarn_batch_of(weights, o->batch_size, number * o->batch_size);
        MPI_Barrier(MPI_COMM_WORLD);
        const double start = MPI_Wtime();
        if (o->phase == PHASE_FRAME || step == 0) run_check(sampler, tarn_reset(sampler, o->seed + step));
        run_check(sampler, tarn_process_batch(sampler, &batch));
        best[step] = fmin(best[step], MPI_Wtime() - start);
        run_check_size(o, sampler, o->phase == PHASE_FRAME ? positive : positive * (step + 1));
    }
}

/* The nanoseconds an item of each order that has `weights`. A cliff may be in a few steps only, which a median would
 * hide. So every round repeats the same work, a step counts with its fastest round, and the steps are averaged. */
static void time_orders(const options *o, double *const weights[ORDERS], double item_ns[ORDERS]) {
    tarn_sampler *sampler = run_sampler(o);
    double best[ORDERS][MOST_STEPS];
    for (int order = 0; order < ORDERS; order++) {
        for (int step = 0; step < MOST_STEPS; step++) best[order][step] = INFINITY;
    }
    for (uint64_t round = 0; round < o->batches; round++) {
        for (int order = 0; order < ORDERS; order++) {
            if (weights[order]) time_steps(o, sampler, weights[order], best[order]);
        }
    }
    tarn_free(sampler);

    const uint64_t first = steps_of[o->phase].first_timed, end = steps_of[o->phase].count;
    for (int order = 0; order < ORDERS; order++) {
        double seconds = 0;
        for (uint64_t step = first; step < end; step++) seconds += best[order][step];
        item_ns[order] = weights[order] ? 1e9 * world_max(seconds) / (double)((end - first) * o->batch_size) : NAN;
    }
}

static void report_orders(const options *o, const double item_ns[ORDERS], bool first) {
    record all = {.count = 0};
    record_add(&all, "shape", NULL, true, "%s", shape_names[o->shape]);
    record_add(&all, "phase", NULL, true, "%s", phase_names[o->phase]);
    record_add(&all, "keys", NULL, true, "%s", keys_names[o->keys]);
    record_add(&all, "k", NULL, true, "%" PRIu64, o->k);
    double least = INFINITY, most = 0;
    int slowest = 0;
    for (int order = ORDER_ALL + 1; order < ORDERS; order++) {
        record_add(&all, order_names[order], NULL, !isnan(item_ns[order]), "%.3g", item_ns[order]);
        if (item_ns[order] > most) slowest = order;
        least = fmin(least, item_ns[order]);
        most = fmax(most, item_ns[order]);
    }
    record_add(&all, "ratio", NULL, true, "%.3g", most / least);
    record_add(&all, "slowest", NULL, true, "%s", order_names[slowest]);
    record_print_line(&all, o->csv, first);
}

/* The first value of each filter is "all". */
static bool passes(uint32_t filter, uint32_t value) { return filter == 0 || filter == value; }

static void time_shape(const options *o, double *const weights[ORDERS], bool *first) {
    /* At the default batch size: so few that a frame only estimates its total weight, a usual share, and so many that
     * candidates are dense. */
    static const uint64_t sizes[] = {100, 1000, 10000};
    options point = *o;
    for (point.phase = PHASE_ALL + 1; phase_names[point.phase]; point.phase++) {
        for (point.keys = 0; keys_names[point.keys]; point.keys++) {
            if (!passes(o->phase, point.phase) || !(o->all_keys || point.keys == o->keys)) continue;
            for (size_t i = 0; i < (o->all_k ? sizeof sizes / sizeof *sizes : 1); i++) {
                double item_ns[ORDERS];
                point.k = o->all_k ? sizes[i] : o->k;
                time_orders(&point, weights, item_ns);
                if (world_rank() == 0) report_orders(&point, item_ns, *first);
                *first = false;
            }
        }
    }
}

void time_cliffs(const options *o) {
    bool first = true;
    options point = *o;
    for (point.shape = SHAPE_ALL + 1; shape_names[point.shape]; point.shape++) {
        if (!passes(o->shape, point.shape)) continue;
        double *descending = weights_of_shape(o, point.shape, world_rank()), *weights[ORDERS] = {NULL};
        for (uint32_t order = ORDER_ALL + 1; order < ORDERS; order++) {
            if (passes(o->order, order)) weights[order] = weights_in_order(o, order, descending);
        }
        time_shape(&point, weights, &first);
        for (int order = 0; order < ORDERS; order++) free(weights[order]);
        free(descending);
    }
}
