/* The physics of shock.c: Burgers' equation u_t + u u_x + u u_y = 0 on a periodic unit square. A smooth hump runs along
 * the diagonal. Its top is faster than its foot, so its front steepens into a shock. */
#ifndef BURGERS_H
#define BURGERS_H

#include <math.h>
#include <mpi.h>
#include <string.h>

/* An array has a halo of one cell on each side, so a rank's own cells are [1..rows][1..SIDE]. */
enum { SIDE = 400, PADDED = SIDE + 2 };
static const double CELL = 1.0 / SIDE;
static const double TIME_STEP = 0.4 / SIDE; /* the scheme is stable below 0.5 / SIDE, since u stays below 1 */

/* One rank's band of rows. The array has room for all of them, in case there is only one rank. */
typedef struct {
    int first_row, rows, rank_below, rank_above;
    double u[PADDED][PADDED];
} band;

static inline void fill_halos(band *b) {
    MPI_Sendrecv(b->u[b->rows], PADDED, MPI_DOUBLE, b->rank_above, 0, b->u[0], PADDED, MPI_DOUBLE, b->rank_below, 0,
                 MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    MPI_Sendrecv(b->u[1], PADDED, MPI_DOUBLE, b->rank_below, 0, b->u[b->rows + 1], PADDED, MPI_DOUBLE, b->rank_above, 0,
                 MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    for (int j = 1; j <= b->rows; j++) {
        b->u[j][0] = b->u[j][SIDE];
        b->u[j][SIDE + 1] = b->u[j][1];
    }
}

static inline double x_of(int i) { return (i - 0.5) * CELL; }
static inline double y_of(const band *b, int j) { return (b->first_row + j - 0.5) * CELL; }

/* For up to SIDE ranks. */
static inline void start_band(band *b, int rank, int ranks) {
    b->first_row = rank * SIDE / ranks;
    b->rows = (rank + 1) * SIDE / ranks - b->first_row;
    b->rank_below = (rank + ranks - 1) % ranks;
    b->rank_above = (rank + 1) % ranks;
    for (int j = 1; j <= b->rows; j++) {
        for (int i = 1; i <= SIDE; i++) {
            const double distance = hypot(x_of(i) - 0.35, y_of(b, j) - 0.35);
            b->u[j][i] = 0.1 + 0.9 * exp(-pow(distance / 0.15, 2));
        }
    }
    fill_halos(b);
}

/* An upwind step. Since u is positive, a cell needs only those to its left and below, so they are changed after it. */
static inline void advance(band *b) {
    for (int j = b->rows; j >= 1; j--) {
        for (int i = SIDE; i >= 1; i--) {
            const double own = b->u[j][i], left = b->u[j][i - 1], below = b->u[j - 1][i];
            b->u[j][i] -= TIME_STEP / CELL * (own * own - (left * left + below * below) / 2);
        }
    }
    fill_halos(b);
}

static inline double gradient_at(const band *b, int j, int i) {
    return hypot(b->u[j][i + 1] - b->u[j][i - 1], b->u[j + 1][i] - b->u[j - 1][i]) / (2 * CELL);
}

#endif
