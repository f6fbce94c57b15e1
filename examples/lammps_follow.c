/* Follows energetic atoms through a LAMMPS melt. Every 50 steps it draws up to 10 more from those above a cutoff,
 * weighted by kinetic energy. Every 10 steps a tracker finds them all, on whichever rank they are by then, and rank 0
 * prints the step and each one's number, ID, rank and position. LAMMPS dumps all atoms beside that, for comparison.
 *
 *   lammps_follow LAST_STEP
 *
 * The run continues from the restart files in the working directory if there are any, on any number of ranks. */
#include <tarn_mpi.h>

#include "example.h"
#include "melt.h"

enum { K = 10, DRAW_EVERY = 50, FRAME_EVERY = 10, RESTART_EVERY = 100 };
static const double cutoff = 9;

/* The same on all ranks. A tracker numbers its IDs in the order of adding, so the list is all that a restart needs. */
static tarn_tracker *tracker;
static tarn_item followed[MELT_ATOMS];

static void follow(const tarn_item *atom) {
    require(tarn_tracker_add(tracker, atom, 1), NULL);
    followed[tarn_tracker_find(tracker, atom->id)] = *atom;
}

/* The followed atoms that are on this rank. Each draw is of one step, so the IDs have no offset, as a tracker needs. */
static size_t find_followed(void *lammps, tarn_match *matches) {
    size_t count;
    const tarn_batch batch = batch_of_atoms(lammps, "x");
    require(tarn_tracker_scan(tracker, &batch, matches, MELT_ATOMS, &count), NULL);
    return count;
}

static void draw_atoms(tarn_sampler *sampler, void *lammps, int step) {
    static double weights[MELT_ATOMS];
    static tarn_match matches[MELT_ATOMS];
    tarn_batch batch = batch_of_atoms(lammps, "x");
    const double *energies = lammps_extract_compute(lammps, "energy", LMP_STYLE_ATOM, LMP_TYPE_VECTOR);
    for (uint64_t i = 0; i < batch.count; i++) weights[i] = energies[i] > cutoff ? energies[i] : 0;
    const size_t known = find_followed(lammps, matches);
    for (size_t i = 0; i < known; i++) weights[matches[i].index] = 0;
    batch.weights = weights;

    tarn_item drawn[K];
    size_t count;
    require(tarn_reset(sampler, (uint64_t)step), sampler);
    require(tarn_process_batch(sampler, &batch), sampler);
    require(tarn_gather_sample(sampler, TARN_ALL_RANKS, drawn, NULL, K, &count), sampler);
    for (size_t i = 0; i < count; i++) follow(&drawn[i]);
}

/* An atom's number is its row in the frame. Only one rank has it, so a sum brings the rows together. */
static void print_frame(void *lammps, int step, int rank) {
    enum { RANK = 3, COLUMNS };
    static tarn_match matches[MELT_ATOMS];
    static double own[MELT_ATOMS][COLUMNS], frame[MELT_ATOMS][COLUMNS];
    const int rows = (int)tarn_tracker_size(tracker);
    const size_t count = find_followed(lammps, matches);
    double **x = lammps_extract_atom(lammps, "x");
    memset(own, 0, rows * sizeof *own);
    for (size_t i = 0; i < count; i++) {
        memcpy(own[matches[i].number], x[matches[i].index], 3 * sizeof(double));
        own[matches[i].number][RANK] = rank;
    }
    MPI_Reduce(own, frame, rows * COLUMNS, MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD);
    for (int row = 0; rank == 0 && row < rows; row++) {
        const double *atom = frame[row];
        printf("%d %d %" PRIu64 " %g %.17g %.17g %.17g\n", step, row, followed[row].id, atom[RANK], atom[0], atom[1],
               atom[2]);
    }
}

/* The file "followed" has the step and the IDs. It is replaced last and at once, so the job may be killed any time. */
static void save_restart(void *lammps, int step, int rank) {
    command(lammps, "write_restart melt.%d.restart", step);
    if (rank != 0) return;
    FILE *file = fopen("followed.new", "w");
    if (file) {
        fprintf(file, "%d\n", step);
        for (uint64_t i = 0; i < tarn_tracker_size(tracker); i++) fprintf(file, "%" PRIu64 "\n", followed[i].id);
    }
    if (!file || ferror(file) || fclose(file) != 0 || rename("followed.new", "followed") != 0) {
        perror("followed");
        MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
    }
}

/* Returns the step of the last restart, or 0 if there is none. */
static int load_followed(void) {
    int step = 0;
    FILE *file = fopen("followed", "r");
    if (!file) return 0;
    if (fscanf(file, "%d", &step) == 1) {
        for (tarn_item atom = {0, 0, 0}; fscanf(file, "%" SCNu64, &atom.id) == 1;) follow(&atom);
    }
    fclose(file);
    return step;
}

int main(int argc, char **argv) {
    const int last_step = argc > 1 ? atoi(argv[1]) : 200;
    MPI_Init(&argc, &argv);
    tarn_sampler *sampler;
    tarn_config config = tarn_config_of(K, 0);
    config.keys = TARN_KEYS_BY_ID; /* so that a draw does not depend on which rank has an atom */
    require(tarn_init(MPI_COMM_WORLD, &config, &sampler), NULL);
    require(tarn_tracker_init(&tracker), NULL);

    int step = load_followed();
    void *lammps = step ? reopen_melt(step) : open_melt();
    command(lammps, "compute energy all ke/atom");
    command(lammps, "dump all all custom %d melt.%d.dump id proc x y z c_energy", FRAME_EVERY, step);
    command(lammps, "dump_modify all format float %%.17g");
    while (step < last_step) {
        command(lammps, "run %d post no", FRAME_EVERY);
        step += FRAME_EVERY;
        if (step % DRAW_EVERY == 0) draw_atoms(sampler, lammps, step);
        print_frame(lammps, step, tarn_rank(sampler));
        if (step % RESTART_EVERY == 0) save_restart(lammps, step, tarn_rank(sampler));
    }

    tarn_tracker_free(tracker);
    tarn_free(sampler);
    lammps_close(lammps);
    return MPI_Finalize();
}
