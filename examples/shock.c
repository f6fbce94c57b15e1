/* A hump steepens into a shock. Every 100 steps Tarn keeps 4,000 of the 160,000 cells: most of those in the shock, and
 * few of the background. The frames go into the series shock.pvd. From each of them the program estimates two integrals
 * over the whole field, which it also sums exactly. The samples are the same on any number of ranks.
 *
 *   mpicc shock.c -ltarn -lm && mpirun -n 3 ./a.out */
#include <tarn_mpi.h>

#include "burgers.h"
#include "example.h"

enum { K = 4000, STEPS = 500, STEPS_A_FRAME = 100, SEED = 2024 };

/* The first bin has the gradients below 1, and each further one an octave. The shock is what lies in the last three. */
enum { BINS = 8, FIRST_SHOCK_BIN = 5 };
static int bin_of(double gradient) { return gradient < 1 ? 0 : (int)fmin(1 + logb(gradient), BINS - 1); }

/* Collective: counts the cells of all ranks in each bin, and weighs each cell by how rare its bin is. Every bin that
 * has cells gets the same total weight. So the few cells of the shock weigh as much as the whole background. */
static void weigh_cells(const band *b, double weights[][PADDED], int histogram[BINS]) {
    memset(histogram, 0, BINS * sizeof *histogram);
    for (int j = 1; j <= b->rows; j++) {
        for (int i = 1; i <= SIDE; i++) histogram[bin_of(gradient_at(b, j, i))]++;
    }
    MPI_Allreduce(MPI_IN_PLACE, histogram, BINS, MPI_INT, MPI_SUM, MPI_COMM_WORLD);

    for (int j = 1; j <= b->rows; j++) {
        for (int i = 1; i <= SIDE; i++) weights[j][i] = 1.0 / histogram[bin_of(gradient_at(b, j, i))];
    }
}

typedef struct {
    double x, y, u, gradient;
} cell;

/* The index counts a rank's own cells, row by row and without the halos. */
static void fill_cell(void *context, uint64_t index, void *payload) {
    const band *b = context;
    const int i = 1 + (int)(index % SIDE), j = 1 + (int)(index / SIDE);
    *(cell *)payload = (cell){x_of(i), y_of(b, j), b->u[j][i], gradient_at(b, j, i)};
}

/* The weights are read in place, between their halos. A cell's ID is its place in the global grid. */
static void write_frame(tarn_sampler *sampler, band *b, double weights[][PADDED], int step) {
    tarn_grid grid = tarn_grid_of();
    grid.dimensions = 2;
    grid.extents[0] = SIDE;
    grid.extents[1] = (uint64_t)b->rows;
    grid.weight_strides[0] = sizeof weights[0][0];
    grid.weight_strides[1] = sizeof weights[0];
    grid.id_steps[0] = 1;
    grid.id_steps[1] = SIDE;
    tarn_batch batch = tarn_batch_of(&weights[1][1], (uint64_t)b->rows * SIDE, (uint64_t)b->first_row * SIDE);
    batch.grid = &grid;
    batch.fill = fill_cell;
    batch.fill_context = b;

    const tarn_field fields[] = {{"x", offsetof(cell, x), TARN_FIELD_F64, 1},
                                 {"y", offsetof(cell, y), TARN_FIELD_F64, 1},
                                 {"u", offsetof(cell, u), TARN_FIELD_F64, 1},
                                 {"gradient", offsetof(cell, gradient), TARN_FIELD_F64, 1}};
    require(tarn_reset(sampler, SEED + (uint64_t)step), sampler);
    require(tarn_set_time(sampler, (uint64_t)step, step * TIME_STEP), sampler);
    require(tarn_process_batch(sampler, &batch), sampler);
    require(tarn_write_points(sampler, "shock.pvd", fields, 4, "x,y"), sampler);
}

/* The sample is far from even, but each cell's inclusion makes up for that in an estimate. */
static void report(tarn_sampler *sampler, const band *b, const int histogram[BINS], int step) {
    enum { U, GRADIENT, INTEGRALS };
    static const char *const names[INTEGRALS] = {"  integral of u", "  integral of the gradient"};
    static tarn_item items[K];
    static cell cells[K];
    static double values[INTEGRALS][K];
    size_t count;
    require(tarn_gather_sample(sampler, 0, items, cells, K, &count), sampler);

    double exact[INTEGRALS] = {0};
    for (int j = 1; j <= b->rows; j++) {
        for (int i = 1; i <= SIDE; i++) {
            exact[U] += b->u[j][i] * CELL * CELL;
            exact[GRADIENT] += gradient_at(b, j, i) * CELL * CELL;
        }
    }
    MPI_Allreduce(MPI_IN_PLACE, exact, INTEGRALS, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    if (tarn_rank(sampler) != 0) return;

    int in_shock = 0, kept = 0;
    for (int bin = FIRST_SHOCK_BIN; bin < BINS; bin++) in_shock += histogram[bin];
    for (size_t i = 0; i < count; i++) {
        kept += bin_of(cells[i].gradient) >= FIRST_SHOCK_BIN;
        values[U][i] = cells[i].u * CELL * CELL;
        values[GRADIENT][i] = cells[i].gradient * CELL * CELL;
    }
    printf("step %d: kept %d of %d cells in the shock, and %d of %d others\n", step, kept, in_shock, (int)count - kept,
           SIDE * SIDE - in_shock);
    for (int q = 0; q < INTEGRALS; q++) {
        tarn_estimate estimate;
        require(tarn_estimate_items(items, values[q], count, &estimate), NULL);
        print_estimate(names[q], estimate, exact[q]);
    }
}

int main(void) {
    static band b;
    static double weights[PADDED][PADDED];
    int ranks, histogram[BINS];
    MPI_Init(NULL, NULL);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    tarn_sampler *sampler;
    tarn_config config = tarn_config_of(K, SEED);
    config.keys = TARN_KEYS_BY_ID;
    config.payload_size = sizeof(cell);
    require(tarn_init(MPI_COMM_WORLD, &config, &sampler), NULL);

    start_band(&b, tarn_rank(sampler), ranks);
    for (int step = 1; step <= STEPS; step++) {
        advance(&b);
        if (step % STEPS_A_FRAME != 0) continue;
        weigh_cells(&b, weights, histogram);
        write_frame(sampler, &b, weights, step);
        report(sampler, &b, histogram, step);
    }
    tarn_free(sampler);
    MPI_Finalize();
    return 0;
}
