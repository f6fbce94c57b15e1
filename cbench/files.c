#define _POSIX_C_SOURCE 200809L
#include "files.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <tarn_mpi.h>
#include <unistd.h>

#include "record.h"
#include "run.h"
#include "sample.h"
#include "series.h"
#include "world.h"

/* In the order in which they run. The plain writes need the length of the .npy file, and the load the saved one. */
typedef enum { GATHER, NPY, PLAIN, PLAIN_SYNC, VTP, CSV, PART, SAVE, LOAD, STEPS } step;

static const struct {
    const char *column, *label, *ending;
} steps[STEPS] = {
    {"gather_ms", "ms for a gather", NULL},
    {"npy_ms", "ms for .npy", "npy"},
    {"plain_ms", "ms for a plain write", "plain"},
    {"plain_sync_ms", "ms for a plain write and sync", "plain"},
    {"vtp_ms", "ms for .vtp", "vtp"},
    {"csv_ms", "ms for .csv", "csv"},
    {"part_ms", "ms for a part in memory", NULL},
    {"save_ms", "ms for tarn_save", "tarn"},
    {"load_ms", "ms for tarn_load", "tarn"},
};

typedef struct {
    const options *o;
    tarn_sampler *sampler;
    char *buffer; /* for a gathered sample, a part, or the bytes of a plain write */
    size_t buffer_size, npy_bytes;
} bench;

static void write_plainly(const bench *b, const char *path, bool synced) {
    FILE *file = fopen(path, "wb");
    const bool written = file && fwrite(b->buffer, 1, b->npy_bytes, file) == b->npy_bytes && fflush(file) == 0;
    if (!written || (synced && fsync(fileno(file)) != 0) || fclose(file) != 0) {
        fail_alone("cannot write %s: %s", path, strerror(errno));
    }
}

static tarn_status run_step(const bench *b, step which, const char *path) {
    const size_t k = b->o->k;
    const uint32_t others = (uint32_t)(b->o->payload_size / sizeof(double) - 3);
    const tarn_field fields[] = {{"x", 0, TARN_FIELD_F64, 3}, {"v", 3 * sizeof(double), TARN_FIELD_F64, others}};
    switch (which) {
    case GATHER:
        if (world_rank() != 0) return tarn_gather_sample(b->sampler, 0, NULL, NULL, 0, NULL);
        return tarn_gather_sample(b->sampler, 0, (void *)b->buffer, b->buffer + k * sizeof(tarn_item), k, NULL);
    case PLAIN:
    case PLAIN_SYNC:
        if (world_rank() == 0) write_plainly(b, path, which == PLAIN_SYNC);
        return TARN_OK;
    case PART: return tarn_checkpoint_save(b->sampler, b->buffer, b->buffer_size);
    case SAVE: return tarn_save(b->sampler, path);
    case LOAD: return tarn_load(b->sampler, path);
    default: return tarn_write(b->sampler, path, fields, others ? 2 : 1);
    }
}

/* The seconds of the slowest rank. Each file is new, so that no step pays for freeing an old one. */
static double time_step(bench *b, step which) {
    char path[64] = "";
    if (steps[which].ending) snprintf(path, sizeof path, "cbench-%ld.%s", (long)getpid(), steps[which].ending);
    MPI_Barrier(MPI_COMM_WORLD);
    const double start = MPI_Wtime();
    const tarn_status status = run_step(b, which, path);
    double seconds = MPI_Wtime() - start;
    if (status != TARN_OK) fail_alone("%s", tarn_last_error(b->sampler));
    seconds = world_max(seconds);

    if (world_rank() != 0 || !*path || which == SAVE) return seconds;
    struct stat about;
    if (stat(path, &about) != 0 || remove(path) != 0) fail_alone("cannot remove %s: %s", path, strerror(errno));
    if (which == NPY) b->npy_bytes = (size_t)about.st_size;
    return seconds;
}

static void report_files(const bench *b, const double *seconds) {
    const options *o = b->o;
    record all = {.count = 0};
    record_add(&all, "ranks", "ranks", true, "%d", world_ranks());
    record_add(&all, "k", "k", true, "%" PRIu64, o->k);
    record_add(&all, "payload_size", "payload size", true, "%" PRIu64, o->payload_size);
    record_add(&all, "batches", "repetitions", true, "%" PRIu64, o->batches);
    record_add(&all, "npy_bytes", "bytes of .npy", true, "%zu", b->npy_bytes);
    for (int i = 0; i < STEPS; i++) record_add(&all, steps[i].column, steps[i].label, true, "%.5g", 1e3 * seconds[i]);
    record_add_ratio(&all, "npy_ratio", ".npy / (gather + write, sync)", seconds[NPY],
                     seconds[GATHER] + seconds[PLAIN_SYNC]);
    record_print(&all, o->csv, true);
}

void time_files(const options *o) {
    enum { LONGEST_HEADER = 1024 }; /* of a part, or of .npy with two fields */
    bench b = {.o = o, .sampler = full_sampler(o, 0)};
    const uint64_t rows = world_rank() == 0 ? o->k : tarn_local_size(b.sampler);
    b.buffer_size = LONGEST_HEADER + rows * (sizeof(tarn_item) + o->payload_size);
    b.buffer = allocate(1, b.buffer_size);
    memset(b.buffer, 1, b.buffer_size); /* brings its pages in */

    /* A load goes into a new sampler: it leaves the payloads in order, which would flatter the other steps. */
    tarn_sampler *const full = b.sampler;
    series *times = allocate(STEPS, sizeof *times);
    for (uint64_t repetition = 0; repetition < o->batches; repetition++) {
        for (int i = 0; i < LOAD; i++) series_add(&times[i], time_step(&b, (step)i));
        b.sampler = run_sampler(o);
        series_add(&times[LOAD], time_step(&b, LOAD));
        if (tarn_size(b.sampler) != o->k) fail_alone("wrong sample size %" PRIu64, tarn_size(b.sampler));
        tarn_free(b.sampler);
        b.sampler = full;
    }
    double seconds[STEPS];
    for (int i = 0; i < STEPS; i++) seconds[i] = series_median(&times[i]);
    if (world_rank() == 0) report_files(&b, seconds);
    free(times);
    free(b.buffer);
    tarn_free(full);
}
