/* Batches and single items for a feeder. Nothing here touches what the threads of a sampler share. */
#include "batch.h"
#include "floats.h"

#include <inttypes.h>

/* tarn_feeder in module/tarn.inc. */
typedef struct fortran_feeder {
    tarn_feeder *handle;
    void *place; /* for the payload of the last offer, until it is written; null if that was no candidate */
    size_t payload_size;
} fortran_feeder;

tarn_status tarn_fortran_feeder_of(tarn_sampler *sampler, int64_t index, fortran_feeder *feeder) {
    /* The library must hear of a bad index too, so that the next select reports the items that it costs. */
    feeder->handle = tarn_feeder_of(sampler, index >= 0 && index <= UINT32_MAX ? (uint32_t)index : UINT32_MAX);
    feeder->place = NULL;
    feeder->payload_size = tarn_payload_size(sampler);
    if (feeder->handle) return TARN_OK;
    message problem;
    tarn_fortran_refuse(&problem, "the sampler has no feeder %" PRId64 ": set feeders in its tarn_config", index);
    return tarn_private_fail(NULL, TARN_ERR_ARGUMENT, problem.text);
}

tarn_status tarn_fortran_feeder_insert(fortran_feeder *feeder, fortran_batch *arguments) {
    checked_batch checked;
    message problem;
    feeder->place = NULL;
    if (!tarn_fortran_check_batch(arguments, feeder->payload_size, &checked, &problem)) {
        return tarn_feeder_fail(feeder->handle, problem.text);
    }
    return tarn_private_insert_grids(feeder->handle, &checked.batch, checked.weights, checked.ids);
}

static bool offer(fortran_feeder *feeder, double weight, uint64_t id) {
    void *place = tarn_offer(feeder->handle, weight, id);
    /* The feeders of several threads may lie in one cache line, so this must hardly ever be written. */
    if (place != feeder->place) feeder->place = place;
    return place != NULL;
}

bool tarn_fortran_offer_double_int64(fortran_feeder *feeder, double weight, int64_t id) {
    return offer(feeder, weight, (uint64_t)id);
}

bool tarn_fortran_offer_double_int32(fortran_feeder *feeder, double weight, int32_t id) {
    return offer(feeder, weight, (uint32_t)id);
}

bool tarn_fortran_offer_float_int64(fortran_feeder *feeder, float weight, int64_t id) {
    return offer(feeder, widened(weight), (uint64_t)id);
}

bool tarn_fortran_offer_float_int32(fortran_feeder *feeder, float weight, int32_t id) {
    return offer(feeder, widened(weight), (uint32_t)id);
}

bool tarn_fortran_offer_uniform_int64(fortran_feeder *feeder, int64_t id) { return offer(feeder, 1, (uint64_t)id); }

bool tarn_fortran_offer_uniform_int32(fortran_feeder *feeder, int32_t id) { return offer(feeder, 1, (uint32_t)id); }

void tarn_fortran_put_payload(fortran_feeder *feeder, fortran_array arrays[MAX_PAYLOAD_ARRAYS]) {
    message problem;
    if (!feeder->place) {
        tarn_feeder_fail(feeder->handle, "tarn_put_payload must follow a tarn_offer that gave .true.");
    } else if (!tarn_fortran_pack_payload(arrays, feeder->payload_size, feeder->place, &problem)) {
        tarn_feeder_fail(feeder->handle, problem.text);
    }
    feeder->place = NULL;
}
