#include "population.h"

#include <math.h>

#include "heap_spy.h"

tarn_resampler *open_resampler(MPI_Comm comm) {
    tarn_resampler *resampler;
    tarn_status status = comm == MPI_COMM_NULL ? tarn_resampler_init_local(RESAMPLER_SEED, &resampler)
                                               : tarn_resampler_init(comm, RESAMPLER_SEED, &resampler);
    CHECK_THAT(status == TARN_OK, "init failed: %s", tarn_resampler_error(NULL));
    return resampler;
}

tarn_resampling resampling(uint64_t size, uint32_t goal, uint32_t scheme) {
    tarn_resampling how = tarn_resampling_of(size);
    how.goal = goal;
    how.scheme = scheme;
    return how;
}

static int is_weightless(uint64_t index) { return index % 7 == 3; }

double skewed_weight(uint64_t index) {
    return is_weightless(index) ? 0 : (int)(1 + hash(index) % 100) << hash(~index) % 12;
}

static double signed_weight(uint64_t index) { return index % 3 ? skewed_weight(index) : -skewed_weight(index); }

/* Far below the logarithm of the smallest double, as a likelihood may be. */
static double log_weight(uint64_t index) {
    return is_weightless(index) ? -INFINITY : (double)(hash(index) % 1500) / 128 - 1000;
}

weight_of *const weights_in_scale[] = {
    [TARN_PLAIN_WEIGHTS] = skewed_weight, [TARN_SIGNED_WEIGHTS] = signed_weight, [TARN_LOG_WEIGHTS] = log_weight};

double crowded_weight(uint64_t index) { return index < CROWD_KEPT ? 1 + (double)index * 0x1p-52 : 1e-30; }

size_t first_item_of(int rank, int ranks, size_t count, cut c) {
    const size_t r = (size_t)rank, all = (size_t)ranks;
    if (r == 0 || r == all) return r == 0 ? 0 : count;
    switch (c) {
    case ALL_ON_FIRST: return count;
    case ALL_ON_LAST: return 0;
    case ON_EVEN_RANKS: return count * ((r + 1) / 2) / ((all + 1) / 2);
    case ONE_EACH_AND_THE_REST: return r < count ? r : count;
    case RISING_SHARES: return count * r * r / (all * all);
    default: return count * r / all;
    }
}

population population_of(size_t count, weight_of *weight, cut c, int rank, int ranks) {
    population p = {.first = first_item_of(rank, ranks, count, c), .outcome = tarn_outcome_of()};
    p.count = first_item_of(rank + 1, ranks, count, c) - p.first;
    if (p.count == 0) return p;
    p.weights = test_alloc(p.count, sizeof *p.weights);
    p.copies = test_alloc(p.count, sizeof *p.copies);
    for (size_t i = 0; i < p.count; i++) p.weights[i] = weight(p.first + i);
    return p;
}

tarn_status population_resample(population *p, tarn_resampler *resampler, tarn_resampling how) {
    const tarn_batch batch = tarn_batch_of(p->weights, p->count, 0);
    return tarn_resample(resampler, &batch, &how, p->copies, &p->outcome);
}

unsigned char *population_records(population p, size_t size) {
    unsigned char *records = p.count ? test_alloc(p.count, size) : NULL;
    for (size_t i = 0; i < p.count; i++) write_payload(p.first + i, records + i * size, size);
    return records;
}

void population_free(population p) {
    test_free(p.weights);
    test_free(p.copies);
}

population resampled_alone(size_t count, weight_of *weight, tarn_resampling how) {
    tarn_resampler *resampler = open_resampler(MPI_COMM_NULL);
    population whole = population_of(count, weight, EVENLY, 0, 1);
    CHECK_THAT(population_resample(&whole, resampler, how) == TARN_OK, "%s", tarn_resampler_error(resampler));
    tarn_resampler_free(resampler);
    return whole;
}

uint64_t digest_outcome(tarn_outcome outcome) {
    outcome.local_size = outcome.first = 0;
    return digest_bytes(0, &outcome, sizeof outcome);
}

/* The records of a route fill more than one message of 8 KiB. */
enum { TRIP_ITEMS = 300, TRIP_SIZE = 120, TRIP_RECORD = 301 };

static tarn_status trip_move(round_trip trip, population p, uint64_t *digest) {
    const size_t held = p.outcome.local_size;
    unsigned char *records = population_records(p, TRIP_RECORD), *out = test_alloc(held, TRIP_RECORD);
    tarn_status status = tarn_move(trip.resampler, p.copies, records, TRIP_RECORD, out, held);
    for (size_t i = 0; status == TARN_OK && i < held; i++) {
        *digest += digest_bytes(p.outcome.first + i, out + i * TRIP_RECORD, TRIP_RECORD);
    }
    test_free(records);
    test_free(out);
    return status;
}

static tarn_status trip_plan(round_trip trip, population p, uint64_t *digest) {
    tarn_plan plan = tarn_plan_of();
    tarn_status status = tarn_get_plan(trip.resampler, p.copies, &plan);
    for (size_t i = 0; i < plan.departure_count; i++) {
        *digest += plan.departures[i].copies * hash(p.first + plan.departures[i].index);
    }
    return status;
}

tarn_status make_round_trip(round_trip trip, uint64_t *digest) {
    population p = population_of(TRIP_ITEMS, trip.weight, RISING_SHARES, trip.rank, trip.ranks);
    tarn_status status = TARN_OK;
    uint64_t generation = 0;
    *digest = 0;
    FOR_EACH(tarn_resampling, how, resampling(TRIP_SIZE, TARN_EQUALIZE, TARN_COMB),
             resampling(TRIP_SIZE, TARN_THIN, TARN_PIVOTAL)) {
        how.generation = ++generation;
        how.placement = trip.placement;
        if ((status = population_resample(&p, trip.resampler, how)) || (status = trip_move(trip, p, digest)) ||
            (status = trip_plan(trip, p, digest))) {
            break;
        }
        if (trip.rank == trip.ranks - 1) *digest += digest_outcome(p.outcome);
    }
    population_free(p);
    return status;
}

uint64_t digest_of_trip_alone(weight_of *weight) {
    const round_trip trip = {open_resampler(MPI_COMM_NULL), 0, 1, weight, TARN_STAY};
    uint64_t digest;
    OK(make_round_trip(trip, &digest));
    tarn_resampler_free(trip.resampler);
    return digest;
}
