#include "copies.h"

#include <inttypes.h>
#include <math.h>
#include <tarn_mpi.h>

#include "world.h"

/* Relative. Well above the rounding errors of a running sum over 10^9 weights. */
static const double tolerance = 1e-6;

static double expected_copies(const options *o, double weight, double level) {
    const bool logarithms = o->weight_scale == TARN_LOG_WEIGHTS;
    if (weight == (logarithms ? -INFINITY : 0)) return 0;
    const double ratio = logarithms ? exp(weight - level) : fabs(weight) / level;
    return o->goal == TARN_THIN && ratio > 1 ? 1 : ratio;
}

void check_copies(const input *in, const uint32_t *copies, double level, const char *author, uint64_t may_miss) {
    enum { COPIES, EXPECTED, POSSIBLE, SUMS };
    const options *o = in->o;
    double own[SUMS] = {0}, all[SUMS] = {0};
    for (uint64_t i = 0; i < o->batch_size; i++) {
        const double expected = expected_copies(o, input_weight(in, i), level);
        const bool certain = expected == 0 || (o->goal == TARN_THIN && expected == 1);
        if (!(fabs(copies[i] - expected) <= (certain ? 0 : 1 + tolerance * expected))) {
            fail_alone("%s gave item %" PRIu64 " %" PRIu32 " copies, but it expects %g", author, i, copies[i],
                       expected);
        }
        own[COPIES] += copies[i];
        own[EXPECTED] += expected;
        own[POSSIBLE] += expected > 0;
    }
    MPI_Reduce(own, all, SUMS, MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD);
    if (world_rank() != 0) return;

    const double size = o->goal == TARN_THIN ? fmin((double)o->k, all[POSSIBLE]) : (double)o->k;
    if (fabs(all[EXPECTED] / size - 1) > tolerance) {
        fail_alone("the level %g gives %g copies on average, not %.0f", level, all[EXPECTED], size);
    }
    if (fabs(all[COPIES] - size) > (double)may_miss) {
        fail_alone("%s made %.0f copies, not %.0f", author, all[COPIES], size);
    }
}
