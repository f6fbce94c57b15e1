/* Batches for a sampler. The library is told of refused arrays, so that the next select reports them on all ranks. */
#include "batch.h"

tarn_status tarn_fortran_insert(tarn_sampler *sampler, fortran_batch *arguments) {
    checked_batch checked;
    message problem;
    if (!tarn_fortran_check_batch(arguments, tarn_payload_size(sampler), &checked, &problem)) {
        return tarn_fail_insert(sampler, problem.text);
    }
    if (!sampler || (!checked.weights && !checked.ids)) return tarn_insert(sampler, &checked.batch);
    return tarn_private_insert_grids(tarn_feeder_of(sampler, 0), &checked.batch, checked.weights, checked.ids);
}

tarn_status tarn_fortran_process_batch(tarn_sampler *sampler, fortran_batch *arguments) {
    checked_batch checked;
    message problem;
    if (!tarn_fortran_check_batch(arguments, tarn_payload_size(sampler), &checked, &problem)) {
        tarn_fail_insert(sampler, problem.text);
        return tarn_select(sampler);
    }
    return tarn_private_process_grids(sampler, &checked.batch, checked.weights, checked.ids);
}
