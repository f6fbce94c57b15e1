#include <omp.h>
#include <tarn_mpi.h>

#include "fountain.h"

enum { K = 2000 };

static void sample_step(tarn_sampler *sampler, int step, int begin, int end) {
#pragma omp parallel
    {
        tarn_feeder *feeder = tarn_feeder_of(sampler, omp_get_thread_num());
#pragma omp for
        for (int i = begin; i < end; i++) {
            spark now = spark_at(i, step);
            spark *kept = tarn_offer(feeder, now.energy, (uint64_t)step * SPARKS + i);
            if (kept) *kept = now;
        }
    }
    require(tarn_select(sampler), sampler);
}

static void report(tarn_sampler *sampler) {
    static tarn_item items[K];
    size_t count;
    require(tarn_gather_sample(sampler, 0, items, NULL, K, &count), sampler);
    if (tarn_rank(sampler) != 0) return;
    int step = (int)(items[0].id / SPARKS), number = (int)(items[0].id % SPARKS);
    printf("%zu items; the first is spark %d at step %d\n", count, number, step);
}

static void estimate(tarn_sampler *sampler) {
    static tarn_item items[K];
    static spark sparks[K];
    static double values[K];
    size_t count;
    require(tarn_local_sample(sampler, items, sparks, K, &count), sampler);
    for (size_t i = 0; i < count; i++) values[i] = sparks[i].height > 2 ? sparks[i].energy : 0;

    tarn_query query = tarn_query_of(TARN_TOTAL, values, count);
    tarn_answer answer;
    require(tarn_ask(sampler, &query, &answer), sampler);
    if (tarn_rank(sampler) == 0) printf("energy above 2: %.4g +- %.2g\n", answer.value, answer.standard_error);
}

static void histogram(tarn_sampler *sampler, int steps) {
    static tarn_item items[K];
    static spark sparks[K];
    static double values[K];
    static int32_t bins[K];
    size_t count;
    require(tarn_local_sample(sampler, items, sparks, K, &count), sampler);
    for (size_t i = 0; i < count; i++) {
        values[i] = sparks[i].energy;
        bins[i] = bin_of(sparks[i]);
    }

    tarn_query query = tarn_query_of(TARN_TOTAL, values, count);
    query.groups = bins;
    query.group_count = BINS;
    tarn_answer answers[BINS];
    require(tarn_ask(sampler, &query, answers), sampler);
    if (tarn_rank(sampler) == 0) write_histogram("histogram.csv", answers, steps);
}

int main(int argc, char **argv) {
    int rank, ranks, provided;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    int begin = SPARKS * rank / ranks, end = SPARKS * (rank + 1) / ranks;

    tarn_sampler *sampler;
    tarn_config config = tarn_config_of(K, 42); /* the seed is the same on all ranks */
    config.payload_size = sizeof(spark);
    config.feeders = omp_get_max_threads();
    config.keys = TARN_KEYS_BY_ID;
    require(tarn_init(MPI_COMM_WORLD, &config, &sampler), NULL);

    int first = argc > 2 ? atoi(argv[1]) : 0, last = argc > 2 ? atoi(argv[2]) : 99;
    if (first > 0) require(tarn_load(sampler, "sparks.tarn"), sampler);
    for (int step = first; step <= last; step++) {
        require(tarn_set_time(sampler, step, step * time_step), sampler);
        sample_step(sampler, step, begin, end);
    }
    require(tarn_save(sampler, "sparks.tarn"), sampler);
    report(sampler);
    estimate(sampler);
    const tarn_field fields[] = {{"x", offsetof(spark, x), TARN_FIELD_F64, 1},
                                 {"height", offsetof(spark, height), TARN_FIELD_F64, 1}};
    require(tarn_write(sampler, "sparks.npy", fields, 2), sampler);
    histogram(sampler, last + 1);
    tarn_free(sampler);
    return MPI_Finalize();
}
