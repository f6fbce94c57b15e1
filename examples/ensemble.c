/* An ensemble of independent Monte Carlo runs, and one sample of them all. Each command takes any number of ranks.
 *
 *   ensemble run N CYCLES       the run N, from 1, which leaves run-N.tarn
 *   ensemble combine RUNS       unites the files of the runs 1 to RUNS, and estimates from the union
 *   ensemble shrink N CYCLES    continues the run N for more cycles, with a fifth of its k */
#include "slab.h"

/* The runs must have no item in common, so each has its own range of cycles, and with that of IDs. */
enum { MOST_CYCLES = 1000000 };

/* With jump keys each run needs a seed of its own. Its number will do. */
static tarn_sampler *open_sampler(uint64_t k, int run) {
    tarn_sampler *sampler;
    tarn_config config = tarn_config_of(k, (uint64_t)run);
    config.payload_size = sizeof(crossing);
    require(tarn_init(MPI_COMM_WORLD, &config, &sampler), NULL);
    return sampler;
}

static const char *path_of(int run) {
    static char path[32];
    snprintf(path, sizeof path, "run-%d.tarn", run);
    return path;
}

static void simulate(tarn_sampler *sampler, int run, int cycles) {
    const uint64_t first = (uint64_t)run * MOST_CYCLES + summary_of(sampler).items_seen / HISTORIES;
    for (int cycle = 0; cycle < cycles; cycle++) {
        insert_cycle(sampler, first + cycle);
        require(tarn_select(sampler), sampler);
    }
}

/* A file loads only with the options that it was saved with, so it goes through a sampler that has them. */
static void absorb_file(tarn_sampler *into, int run) {
    tarn_sampler *saved = open_sampler(K, run);
    require(tarn_load(saved, path_of(run)), saved);
    require(tarn_absorb(into, saved), into);
    tarn_free(saved);
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    const char *command = argc > 2 ? argv[1] : "";
    const int number = argc > 2 ? atoi(argv[2]) : 0, cycles = argc > 3 ? atoi(argv[3]) : 1;
    tarn_sampler *sampler;
    if (strcmp(command, "run") == 0) {
        sampler = open_sampler(K, number);
        simulate(sampler, number, cycles);
        require(tarn_save(sampler, path_of(number)), sampler);
    } else if (strcmp(command, "combine") == 0) {
        sampler = open_sampler(K, 1);
        for (int run = 1; run <= number; run++) absorb_file(sampler, run);
    } else if (strcmp(command, "shrink") == 0) {
        sampler = open_sampler(K / 5, number);
        absorb_file(sampler, number);
        simulate(sampler, number, cycles);
    } else {
        fprintf(stderr, "usage: ensemble run N CYCLES | combine RUNS | shrink N CYCLES\n");
        MPI_Finalize();
        return EXIT_FAILURE;
    }
    report(sampler);
    tarn_free(sampler);
    return MPI_Finalize();
}
