/* Prints the microseconds of a batch in each phase of a stream. With an argument, the items have listed IDs and a
 * payload of one double. batch.py does the same from Python. */
#include <stdlib.h>
#include <tarn_mpi.h>

enum { ITEMS = 100000, K = 1000, STREAMS = 10, PHASES = 4 };

/* The batches up to the end of each phase. */
static const int ENDS[PHASES] = {1, 20, 1000, 1500};

int main(int argc, char **argv) {
    double *weights = malloc(ITEMS * sizeof *weights); /* as NumPy does, so that both are aligned alike */
    uint64_t *ids = malloc(ITEMS * sizeof *ids);
    const int with_payload = argc > 1;
    double seconds[PHASES] = {0};
    int rank, ranks;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    for (int i = 0; i < ITEMS; i++) {
        weights[i] = 1 + i * 7919 % 1000 / 10.0;
        ids[i] = i;
    }

    tarn_sampler *sampler;
    tarn_config config = tarn_config_of(K, 0);
    config.payload_size = with_payload ? sizeof *weights : 0;
    if (tarn_init(MPI_COMM_WORLD, &config, &sampler)) MPI_Abort(MPI_COMM_WORLD, 1);
    for (int stream = 0; stream < STREAMS; stream++) {
        tarn_reset(sampler, stream);
        for (int phase = 0, step = 0; phase < PHASES; phase++) {
            const double start = MPI_Wtime();
            for (; step < ENDS[phase]; step++) {
                tarn_batch batch = tarn_batch_of(weights, ITEMS, ((uint64_t)step * ranks + rank) * ITEMS);
                if (with_payload) {
                    batch.ids = ids;
                    batch.id_offset = batch.first_id;
                    batch.payloads = weights;
                }
                if (tarn_process_batch(sampler, &batch)) MPI_Abort(MPI_COMM_WORLD, 1);
            }
            seconds[phase] += MPI_Wtime() - start;
        }
    }
    for (int phase = 0; phase < PHASES && rank == 0; phase++) {
        printf("%f\n", 1e6 * seconds[phase] / STREAMS / (ENDS[phase] - (phase ? ENDS[phase - 1] : 0)));
    }
    tarn_free(sampler);
    free(weights);
    free(ids);
    return MPI_Finalize();
}
