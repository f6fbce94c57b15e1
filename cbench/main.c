/* cbench: times Tarn through its public C API. docs/cbench.md is the manual. */
#include <tarn_mpi.h>

#include "cliffs.h"
#include "feeding.h"
#include "files.h"
#include "frame.h"
#include "gather.h"
#include "load.h"
#include "report.h"
#include "resample.h"
#include "snapshot.h"
#include "tracker.h"
#include "world.h"

static void single_run(const options *o) {
    const result r = run_stream(o);
    if (world_rank() == 0) report(o, &r, NULL, true);
}

/* After a history this long no item becomes a candidate, so the same batches cost only their scan and an idle
 * selection. What the real run takes beyond that is the work on its candidates. */
static void candidate_cost(const options *o) {
    options endless = *o;
    endless.history = options_batch_limit(o, world_ranks()) - o->warmup - o->batches;
    const result r = run_stream(o), baseline = run_stream(&endless);
    if (world_rank() == 0) report(o, &r, &baseline, true);
}

static bool all_ranks_have(uint32_t kernel) {
    int available = tarn_kernel_available(kernel);
    MPI_Allreduce(MPI_IN_PLACE, &available, 1, MPI_INT, MPI_LAND, MPI_COMM_WORLD);
    return available;
}

static void sweep(const options *o) {
    const uint64_t smallest = 512, items_a_timing = o->batch_size < 1 << 20 ? o->batch_size : 1 << 20;
    bool first = true;
    options point = *o;
    for (point.kernel = TARN_KERNEL_PORTABLE; kernel_names[point.kernel]; point.kernel++) {
        if (o->kernel == TARN_KERNEL_AUTO ? !all_ranks_have(point.kernel) : point.kernel != o->kernel) continue;
        for (uint64_t size = smallest; size == smallest || size / 2 < o->batch_size; size *= 2) {
            point.batch_size = size < o->batch_size ? size : o->batch_size;
            point.passes = size < items_a_timing ? items_a_timing / size : 1;
            const result r = run_stream(&point);
            if (world_rank() == 0) report(&point, &r, NULL, first);
            first = false;
        }
    }
}

int main(int argc, char **argv) {
    options o;
    char refusal[REFUSAL_SIZE];
    MPI_Init(&argc, &argv);
    /* cbench checks no MPI status. This is the default, but SimGrid 3.32 forgets it once any rank sets a handler. */
    MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_ARE_FATAL);
    if (!options_parse(&o, argc, argv, world_ranks(), refusal)) fail_together(2, "%s (see --help)", refusal);
    if (o.help) {
        if (world_rank() == 0) options_print_help(stdout);
    } else if (o.version) {
        if (world_rank() == 0) printf("cbench, Tarn %s\n", tarn_version());
    } else if (o.mode == MODE_SWEEP) {
        sweep(&o);
    } else if (o.mode == MODE_CANDIDATE) {
        candidate_cost(&o);
    } else if (o.mode == MODE_TRACKER) {
        time_tracker(&o);
    } else if (o.mode == MODE_FILES) {
        time_files(&o);
    } else if (o.mode == MODE_GATHER) {
        time_gather(&o);
    } else if (o.mode == MODE_SNAPSHOT) {
        time_snapshots(&o);
    } else if (o.mode == MODE_RESAMPLE) {
        time_resampling(&o);
    } else if (o.mode == MODE_FRAME) {
        time_frames(&o);
    } else if (o.mode == MODE_CLIFFS) {
        time_cliffs(&o);
    } else if (o.mode == MODE_LOAD) {
        time_loads(&o);
    } else if (options_time_feeding(&o)) {
        time_feeding(&o);
    } else {
        single_run(&o);
    }
    MPI_Finalize();
    return 0;
}
