/* Both steps of a resampling on a line of particles, which hold their own weights. The work is in two halves, since an
 * array of the program's own type can only be allocated by the program's own code, in between. */
#include "floats.h"
#include "resampler.h"

#include <float.h>
#include <inttypes.h>
#include <stdlib.h>

/* tarn_component in module/tarn.inc, all in bytes. */
typedef struct fortran_component {
    int64_t offset;
    int64_t size; /* ABSENT if the particles have no weights */
    int64_t whole_size;
} fortran_component;

/* tarn_private_generation in module/tarn.inc. */
typedef struct fortran_generation {
    fortran_array parents;
    fortran_component weight;
    tarn_resampling how;
    tarn_outcome outcome;
    uint32_t *copies; /* on the heap from a first half that succeeds to the end of the second */
} fortran_generation;

double tarn_fortran_copy_weight_double(const tarn_resampling *how, const tarn_outcome *outcome, double parent) {
    return tarn_copy_weight(how, outcome, parent);
}

double tarn_fortran_copy_weight_float(const tarn_resampling *how, const tarn_outcome *outcome, float parent) {
    return tarn_copy_weight(how, outcome, widened(parent));
}

static bool check_parents(const fortran_array *parents, int64_t count, fortran_component weight, message *problem) {
    if (count < 0 || count > parents->extents[0]) {
        return tarn_fortran_refuse(problem, "the count is %" PRId64 " for particles%s", count,
                                   tarn_fortran_shape(parents).text);
    }
    if (weight.size == ABSENT) return true;
    if (weight.size == 0 || weight.offset < 0 || weight.offset > weight.whole_size - weight.size) {
        return tarn_fortran_refuse(problem, "the weight is no part of a particle: pass tarn_component(p, p%%weight)");
    }
    if (weight.whole_size == parents->element_size) return true;
    return tarn_fortran_refuse(problem, "the weight is from a type of %" PRId64 " bytes, but a particle has %" PRId64,
                               weight.whole_size, parents->element_size);
}

/* The first half: counts the copies of the first `count` parents. */
tarn_status tarn_fortran_count_offspring(tarn_resampler *resampler, fortran_generation *next, int64_t count) {
    message problem;
    if (!check_parents(&next->parents, count, next->weight, &problem)) {
        return tarn_resampler_fail(resampler, TARN_ERR_ARGUMENT, problem.text);
    }
    next->parents.extents[0] = count;
    fortran_array weights = {.dimensions = ABSENT};
    if (next->weight.size != ABSENT && count > 0) {
        weights = next->parents;
        weights.first += next->weight.offset;
        weights.element_size = next->weight.size;
    }
    next->copies = count > 0 ? malloc((size_t)count * sizeof *next->copies) : NULL;
    if (count > 0 && !next->copies) return tarn_fortran_no_memory(resampler, "the numbers of copies");
    tarn_status status =
        tarn_fortran_count_copies(resampler, &weights, (size_t)count, &next->how, next->copies, &next->outcome);
    if (status != TARN_OK) free(next->copies);
    return status;
}

/* A subnormal float has too few digits to conserve the weight. A logarithm always fits, since it is near a parent's. */
static bool check_level(const fortran_generation *next, message *problem) {
    const double rounds_to_infinity = 0x1.ffffffp127;
    double level = next->outcome.level;
    if (next->weight.size != sizeof(float) || next->how.scale == TARN_LOG_WEIGHTS) return true;
    bool keeps_all_weights = level == 0;
    if (keeps_all_weights || (level >= FLT_MIN && level < rounds_to_infinity)) return true;
    return tarn_fortran_refuse(problem, "the level, %g, is outside the range of real32; scale the weights", level);
}

static void set_float_weight(const fortran_generation *next, char *place) {
    float weight;
    memcpy(&weight, place, sizeof weight);
    double before = widened(weight), after = tarn_copy_weight(&next->how, &next->outcome, before);
    if (after == before) return; /* the conversion could flush a subnormal weight that is to stay */
    weight = (float)after;
    memcpy(place, &weight, sizeof weight);
}

static void set_double_weight(const fortran_generation *next, char *place) {
    double weight;
    memcpy(&weight, place, sizeof weight);
    weight = tarn_copy_weight(&next->how, &next->outcome, weight);
    memcpy(place, &weight, sizeof weight);
}

static tarn_status move_and_weigh(tarn_resampler *resampler, const fortran_generation *next, char *offspring) {
    message problem;
    if (!check_level(next, &problem)) return tarn_resampler_fail(resampler, TARN_ERR_WEIGHT, problem.text);
    size_t count = (size_t)next->outcome.local_size, size = (size_t)next->parents.element_size;
    if (count > 0 && !offspring) return tarn_fortran_no_memory(resampler, "the new particles");
    fortran_array parents = next->parents;
    tarn_status status =
        tarn_fortran_move_packed(resampler, next->copies, &parents, (size_t)parents.extents[0], size, offspring, count);
    if (status != TARN_OK || next->weight.size == ABSENT) return status;
    for (size_t i = 0; i < count; i++) {
        char *place = offspring + i * size + next->weight.offset;
        if (next->weight.size == sizeof(float)) {
            set_float_weight(next, place);
        } else {
            set_double_weight(next, place);
        }
    }
    return TARN_OK;
}

/* The second half, into a new array of `local_size` particles. That is null if it could not be allocated. */
tarn_status tarn_fortran_make_offspring(tarn_resampler *resampler, fortran_generation *next, void *offspring) {
    tarn_status status = move_and_weigh(resampler, next, offspring);
    free(next->copies);
    return status;
}

/* The second half, into the parents' own array, which has room for `capacity` particles. */
tarn_status tarn_fortran_replace_parents(tarn_resampler *resampler, fortran_generation *next, int64_t capacity) {
    int64_t count = (int64_t)next->outcome.local_size;
    if (count > capacity) {
        message problem;
        tarn_fortran_refuse(&problem, "there is room for %" PRId64 " particles, but the rank gets %" PRId64, capacity,
                            count);
        free(next->copies);
        return tarn_resampler_fail(resampler, TARN_ERR_ARGUMENT, problem.text);
    }
    int64_t bytes = count * next->parents.element_size;
    void *offspring = bytes > 0 ? malloc((size_t)bytes) : NULL;
    tarn_status status = tarn_fortran_make_offspring(resampler, next, offspring);
    if (status == TARN_OK && offspring) {
        next->parents.extents[0] = count;
        tarn_fortran_join_runs(&next->parents);
        tarn_fortran_write(&next->parents, 0, bytes, offspring);
    }
    free(offspring);
    return status;
}
