/* The Lennard-Jones melt that the LAMMPS examples run: 4,000 atoms, on MPI_COMM_WORLD. */
#ifndef MELT_H
#define MELT_H

#define LAMMPS_LIB_MPI
#include <lammps/library.h>
#include <stdarg.h>
#include <stdio.h>

enum { MELT_CELLS = 10, MELT_ATOMS = 4 * MELT_CELLS * MELT_CELLS * MELT_CELLS };

/* A LAMMPS command, formatted as by printf. */
static inline __attribute__((format(printf, 2, 3))) void command(void *lammps, const char *format, ...) {
    char line[128];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    lammps_command(lammps, line);
}

/* An fcc crystal of 10 x 10 x 10 cells. The command create_atoms would number the atoms rank by rank, so that an ID
 * meant another atom on another rank count. */
static inline void create_crystal(void *lammps) {
    static const double basis[4][3] = {{0, 0, 0}, {0.5, 0.5, 0}, {0.5, 0, 0.5}, {0, 0.5, 0.5}};
    static int ids[MELT_ATOMS], types[MELT_ATOMS];
    static double x[MELT_ATOMS][3];
    double spacing = lammps_get_thermo(lammps, "lx") / MELT_CELLS;
    for (int i = 0; i < MELT_ATOMS; i++) {
        ids[i] = i + 1;
        types[i] = 1;
        for (int axis = 0, cell = i / 4; axis < 3; axis++, cell /= MELT_CELLS) {
            x[i][axis] = spacing * (cell % MELT_CELLS + basis[i % 4][axis]);
        }
    }
    lammps_create_atoms(lammps, MELT_ATOMS, ids, types, x[0], NULL, NULL, 0);
}

static inline void *open_lammps(void) {
    char *arguments[] = {"lammps", "-screen", "none", "-log", "none", "-nocite"};
    return lammps_open(sizeof arguments / sizeof *arguments, arguments, MPI_COMM_WORLD, NULL);
}

static inline void *open_melt(void) {
    void *lammps = open_lammps();
    lammps_commands_string(lammps, "units lj\n"
                                   "lattice fcc 0.8442\n"
                                   "region box block 0 10 0 10 0 10\n"
                                   "create_box 1 box\n");
    create_crystal(lammps);
    lammps_commands_string(lammps, "mass 1 1.0\n"
                                   "velocity all create 3.0 87287 loop geom\n"
                                   "pair_style lj/cut 2.5\n"
                                   "pair_coeff 1 1 1.0 1.0\n"
                                   "fix move all nve\n");
    return lammps;
}

/* From the file melt.STEP.restart. */
static inline void *reopen_melt(int step) {
    void *lammps = open_lammps();
    command(lammps, "read_restart melt.%d.restart", step);
    command(lammps, "fix move all nve");
    return lammps;
}

/* This rank's atoms where LAMMPS keeps them: their 32-bit IDs, and a per-atom vector such as "x" as the payload. */
static inline tarn_batch batch_of_atoms(void *lammps, const char *vector) {
    int atoms = lammps_extract_setting(lammps, "nlocal");
    double **rows = lammps_extract_atom(lammps, vector);
    tarn_batch batch = tarn_batch_of(NULL, (uint64_t)atoms, 0);
    batch.ids = lammps_extract_atom(lammps, "id");
    batch.id_type = TARN_U32;
    batch.payloads = atoms ? rows[0] : NULL;
    return batch;
}

#endif
