/* Prints one sample and three resamplings. sample.py and tests/rust/languages.rs must print the same. */
#include <inttypes.h>
#include <tarn_mpi.h>

enum { ITEMS = 10000, K = 100, COPIES = 3000 };

static uint64_t indices[ITEMS], ids[ITEMS];
static double weights[ITEMS], xs[ITEMS];

static void check(tarn_status status) {
    if (status != TARN_OK) MPI_Abort(MPI_COMM_WORLD, status);
}

static uint64_t bits(double value) {
    uint64_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static void print_sample(const tarn_batch *batch, int rank) {
    tarn_sampler *sampler;
    tarn_item items[K];
    double payloads[K];
    tarn_config config = tarn_config_of(K, 42);
    config.keys = TARN_KEYS_BY_ID;
    config.payload_size = sizeof(double);
    check(tarn_init(MPI_COMM_WORLD, &config, &sampler));
    check(tarn_process_batch(sampler, batch));
    check(tarn_gather_sample(sampler, 0, items, payloads, K, NULL));
    for (int i = 0; i < K && rank == 0; i++) {
        printf("item %" PRIu64 " %016" PRIx64 " %016" PRIx64 " %016" PRIx64 "\n", items[i].id, bits(items[i].weight),
               bits(items[i].inclusion), bits(payloads[i]));
    }
    tarn_free(sampler);
}

static void print_copies(tarn_resampler *resampler, const tarn_batch *batch, uint32_t goal, uint32_t scheme, int rank) {
    static uint32_t copies[ITEMS];
    uint64_t parents[COPIES] = {0};
    tarn_outcome outcome = tarn_outcome_of();
    tarn_resampling how = tarn_resampling_of(COPIES);
    how.goal = goal;
    how.scheme = scheme;
    how.placement = TARN_IN_ORDER;
    check(tarn_resample(resampler, batch, &how, copies, &outcome));
    /* Each rank fills its own places, so a sum gathers them. */
    check(tarn_move(resampler, copies, indices, sizeof *indices, parents + outcome.first, outcome.local_size));
    MPI_Allreduce(MPI_IN_PLACE, parents, COPIES, MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD);
    if (rank != 0) return;
    printf("level %" PRIu64 " %016" PRIx64 "\n", outcome.generation, bits(outcome.level));
    for (int i = 0; i < COPIES; i++) printf("copy %" PRIu64 " %" PRIu64 "\n", outcome.generation, parents[i]);
}

int main(int argc, char **argv) {
    int rank, ranks, count = 0;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    for (int i = ITEMS * rank / ranks; i < ITEMS * (rank + 1) / ranks; i++, count++) {
        indices[count] = i;
        ids[count] = i * UINT64_C(1000003) + 17;
        weights[count] = 1 + i * 7919 % 1000 / 8.0;
        xs[count] = i / 2.0;
    }
    tarn_batch batch = tarn_batch_of(weights, count, 0);
    batch.ids = ids;
    batch.payloads = xs;
    print_sample(&batch, rank);

    tarn_resampler *resampler;
    check(tarn_resampler_init(MPI_COMM_WORLD, 7, &resampler));
    print_copies(resampler, &batch, TARN_EQUALIZE, TARN_PIVOTAL, rank);
    print_copies(resampler, &batch, TARN_EQUALIZE, TARN_COMB, rank);
    print_copies(resampler, &batch, TARN_THIN, TARN_PIVOTAL, rank);
    tarn_resampler_free(resampler);
    return MPI_Finalize();
}
