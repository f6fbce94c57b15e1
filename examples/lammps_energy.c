/* Keeps 1,000 of all atom-steps of a LAMMPS melt, weighted by kinetic energy, each with its velocity. From them it
 * estimates three totals, and prints each beside the one that LAMMPS computes from all atoms. It leaves
 * the sample in melt.npy, which plot_melt.py draws. */
#include <tarn_mpi.h>

#include "example.h"
#include "melt.h"

enum { K = 1000, STEPS = 250 };
enum { ENERGY, ENERGY_SQUARED, VX_SQUARED, TOTALS };

static void add_totals_of_lammps(void *lammps, double *totals) {
    double *energy = lammps_extract_compute(lammps, "energy", LMP_STYLE_GLOBAL, LMP_TYPE_SCALAR);
    double *squares = lammps_extract_compute(lammps, "squares", LMP_STYLE_GLOBAL, LMP_TYPE_VECTOR);
    totals[ENERGY] += *energy;
    totals[ENERGY_SQUARED] += squares[0];
    totals[VX_SQUARED] += squares[1];
}

static void report(tarn_sampler *sampler, const double *exact) {
    static const char *const names[TOTALS] = {"kinetic energy", "kinetic energy squared", "x velocity squared"};
    static tarn_item items[K];
    static double velocities[K][3], values[TOTALS][K];
    size_t count;
    require(tarn_local_sample(sampler, items, velocities, K, &count), sampler);
    for (size_t i = 0; i < count; i++) {
        values[ENERGY][i] = items[i].weight;
        values[ENERGY_SQUARED][i] = items[i].weight * items[i].weight;
        values[VX_SQUARED][i] = velocities[i][0] * velocities[i][0];
    }
    if (tarn_rank(sampler) == 0) printf("%" PRIu64 " atom-steps kept\n", tarn_size(sampler));
    for (int total = 0; total < TOTALS; total++) {
        tarn_estimate estimate;
        require(tarn_estimate_total(sampler, values[total], count, &estimate), sampler);
        if (tarn_rank(sampler) == 0) print_estimate(names[total], estimate, exact[total]);
    }
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    void *lammps = open_melt();
    lammps_commands_string(lammps, "compute each all ke/atom\n"
                                   "compute energy all ke\n"
                                   "compute squares all reduce sumsq c_each vx\n"
                                   "run 0 post no\n");

    tarn_sampler *sampler;
    tarn_config config = tarn_config_of(K, 7);
    config.payload_size = 3 * sizeof(double);
    require(tarn_init(MPI_COMM_WORLD, &config, &sampler), NULL);

    double exact[TOTALS] = {0};
    for (int step = 0; step < STEPS; step++) {
        lammps_command(lammps, "run 1 pre no post no");
        tarn_batch batch = batch_of_atoms(lammps, "v");
        batch.weights = lammps_extract_compute(lammps, "each", LMP_STYLE_ATOM, LMP_TYPE_VECTOR);
        require(tarn_process_batch(sampler, &batch), sampler);
        add_totals_of_lammps(lammps, exact);
    }
    report(sampler, exact);
    const tarn_field velocity = {"v", 0, TARN_FIELD_F64, 3};
    require(tarn_write(sampler, "melt.npy", &velocity, 1), sampler);

    tarn_free(sampler);
    lammps_close(lammps);
    return MPI_Finalize();
}
