/* Follows 500 tracer atoms through a LAMMPS melt and prints their step, ID and position. With keys by ID the same seed
 * picks the same atoms every time, wherever they have moved and however many ranks there are.
 *
 * That holds only because the melt neither gains nor loses atoms. For a population that changes, use a tracker, as
 * lammps_follow.c does. */
#include <tarn_mpi.h>

#include "example.h"
#include "melt.h"

enum { TRACERS = 500, SEED = 7 };

static void print_tracers(tarn_sampler *sampler, void *lammps) {
    static tarn_item atoms[TRACERS];
    static double x[TRACERS][3];
    size_t count;
    tarn_batch batch = batch_of_atoms(lammps, "x");
    require(tarn_reset(sampler, SEED), sampler);
    require(tarn_process_batch(sampler, &batch), sampler);
    require(tarn_gather_sample(sampler, 0, atoms, x, TRACERS, &count), sampler);

    double step = lammps_get_thermo(lammps, "step");
    if (tarn_rank(sampler) != 0) return;
    for (size_t i = 0; i < count; i++) {
        printf("%g %" PRIu64 " %.6f %.6f %.6f\n", step, atoms[i].id, x[i][0], x[i][1], x[i][2]);
    }
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    void *lammps = open_melt();

    tarn_sampler *sampler;
    tarn_config config = tarn_config_of(TRACERS, SEED);
    config.sampling = TARN_UNIFORM;
    config.keys = TARN_KEYS_BY_ID;
    config.payload_size = 3 * sizeof(double);
    require(tarn_init(MPI_COMM_WORLD, &config, &sampler), NULL);

    for (int frame = 0; frame < 3; frame++) {
        lammps_command(lammps, "run 40 post no");
        print_tracers(sampler, lammps);
    }

    tarn_free(sampler);
    lammps_close(lammps);
    return MPI_Finalize();
}
