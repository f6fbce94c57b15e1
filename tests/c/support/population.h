/* A population whose weights and records follow from the items' indices, so that each rank knows all of it. */
#ifndef POPULATION_H
#define POPULATION_H

#include "runner.h"
#include "stream.h"

enum { RESAMPLER_SEED = 5 };

/* With RESAMPLER_SEED. MPI_COMM_NULL gives a resampler without MPI. */
tarn_resampler *open_resampler(MPI_Comm comm);

/* Lists for FOR_EACH. */
#define SCALES TARN_PLAIN_WEIGHTS, TARN_SIGNED_WEIGHTS, TARN_LOG_WEIGHTS
#define PLACEMENTS TARN_STAY, TARN_IN_ORDER, TARN_FEWEST_MOVES
#define GOALS_AND_SCHEMES(size)                                                                                        \
    resampling(size, TARN_EQUALIZE, TARN_PIVOTAL), resampling(size, TARN_EQUALIZE, TARN_COMB),                         \
        resampling(size, TARN_THIN, TARN_PIVOTAL), resampling(size, TARN_THIN, TARN_COMB)

tarn_resampling resampling(uint64_t size, uint32_t goal, uint32_t scheme);

/* For each scale, weights that are exact as floats, span several powers of ten, and of which a seventh are 0. */
extern weight_of *const weights_in_scale[3];
double skewed_weight(uint64_t index); /* the plain ones */

/* Neighbouring doubles and a few tiny weights. Thinning these to CROWD_KEPT takes about the most rounds there are. */
enum { CROWD = 303, CROWD_KEPT = 301 };
double crowded_weight(uint64_t index);

/* How the items are spread over the ranks. */
typedef enum { EVENLY, ALL_ON_FIRST, ALL_ON_LAST, ON_EVEN_RANKS, ONE_EACH_AND_THE_REST, RISING_SHARES } cut;
#define LAST_CUT (ranks == 1 ? EVENLY : RISING_SHARES)
size_t first_item_of(int rank, int ranks, size_t count, cut c);

/* One rank's share. Its arrays are null if it is empty. */
typedef struct {
    size_t first, count;
    double *weights;
    uint32_t *copies;
    tarn_outcome outcome;
} population;

population population_of(size_t count, weight_of *weight, cut c, int rank, int ranks);
tarn_status population_resample(population *p, tarn_resampler *resampler, tarn_resampling how);
/* A record of this size for each item, as write_payload makes it from the index; for test_free. */
unsigned char *population_records(population p, size_t size);
void population_free(population p);

/* The whole population, resampled in one process. */
population resampled_alone(size_t count, weight_of *weight, tarn_resampling how);
/* Of all that must have the same bits on any rank and for any cut. */
uint64_t digest_outcome(tarn_outcome outcome);

/* Every kind of call on a resampler, without any floating-point arithmetic. */
typedef struct {
    tarn_resampler *resampler;
    int rank, ranks;
    weight_of *weight;
    uint32_t placement; /* TARN_STAY or TARN_IN_ORDER */
} round_trip;

/* Collective: stops at the first call that fails. The digests of all ranks add up to that of one process. */
tarn_status make_round_trip(round_trip trip, uint64_t *digest);
uint64_t digest_of_trip_alone(weight_of *weight);

#endif
