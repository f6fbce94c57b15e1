/* series PATH STEP=TIME...: adds these frames to a series. A frame has as many items as its step says. */
#include "support.h"

int main(int argc, char **argv) {
    int ranks;
    tarn_sampler *sampler = start(100, 0);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    for (int i = 2; i < argc; i++) {
        char *rest;
        const uint64_t step = strtoull(argv[i], &rest, 10);
        CHECK(tarn_reset(sampler, step) == TARN_OK && tarn_set_time(sampler, step, strtod(rest + 1, NULL)) == TARN_OK);
        feed(sampler, ranks, 0, step);
        CHECK(store(sampler, argv[1]) == TARN_OK);
    }
    tarn_free(sampler);
    return MPI_Finalize();
}
