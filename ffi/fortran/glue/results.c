/* The sample and estimates. The library needs these arrays packed, so one with gaps goes through a copy on the heap,
 * which is as large as the sample. */
#include "payloads.h"
#include "tarn.h"

#include <stdlib.h>

/* The caller's array for the payloads of a sample. */
typedef struct output {
    fortran_array *array;
    size_t size;
    packed room;
} output;

static tarn_status open_output(const tarn_sampler *sampler, size_t count, output *out, message *problem) {
    size_t payload_size = tarn_payload_size(sampler);
    if (out->array->dimensions == ABSENT || count == 0 || payload_size == 0) return TARN_OK;
    if (!tarn_fortran_check_output(out->array, payload_size, problem)) return TARN_ERR_ARGUMENT;
    size_t capacity = (size_t)tarn_fortran_bytes(out->array) / payload_size;
    if (capacity < count) {
        tarn_fortran_refuse(problem, "the sample has %zu items, but payloads%s have room for %zu", count,
                            tarn_fortran_shape(out->array).text, capacity);
        return TARN_ERR_ARGUMENT;
    }
    out->size = count * payload_size;
    out->room = tarn_fortran_room_for(out->array, out->size);
    if (out->room.data) return TARN_OK;
    tarn_fortran_refuse(problem, "there is no memory to pack the payloads: pass a contiguous array");
    return TARN_ERR_MEMORY;
}

static tarn_status close_output(output *out, tarn_status status) {
    if (status == TARN_OK && out->room.copy) tarn_fortran_write(out->array, 0, (int64_t)out->size, out->room.copy);
    free(out->room.copy);
    return status;
}

tarn_status tarn_fortran_local_sample(const tarn_sampler *sampler, tarn_item *items, size_t count,
                                      fortran_array *payloads) {
    output out = {.array = payloads};
    message problem;
    tarn_status status = open_output(sampler, count, &out, &problem);
    if (status != TARN_OK) return tarn_private_fail(sampler, status, problem.text);
    return close_output(&out, tarn_local_sample(sampler, items, out.room.data, count, NULL));
}

/* `count` is 0 on a rank that does not receive. */
tarn_status tarn_fortran_gather_sample(tarn_sampler *sampler, int32_t root, tarn_item *items, size_t count,
                                       fortran_array *payloads) {
    output out = {.array = payloads};
    message problem;
    if (open_output(sampler, count, &out, &problem) != TARN_OK) return tarn_private_refuse(sampler, problem.text);
    return close_output(&out, tarn_gather_sample(sampler, root, items, out.room.data, count, NULL));
}

/* In both estimates, the library refuses the null of a copy that could not be allocated. */
tarn_status tarn_fortran_estimate_total(tarn_sampler *sampler, fortran_array *values, size_t count,
                                        tarn_estimate *out) {
    packed x = tarn_fortran_contents_of(values, count);
    tarn_status status = tarn_estimate_total(sampler, x.data, count, out);
    free(x.copy);
    return status;
}

tarn_status tarn_fortran_estimate_items(fortran_array *items, size_t count, fortran_array *values, size_t value_count,
                                        tarn_estimate *out) {
    if (value_count != count) {
        message problem;
        tarn_fortran_refuse(&problem, "%zu values for %zu items", value_count, count);
        return tarn_private_fail(NULL, TARN_ERR_ARGUMENT, problem.text);
    }
    packed sample = tarn_fortran_contents_of(items, count), x = tarn_fortran_contents_of(values, count);
    tarn_status status = tarn_estimate_items(sample.data, x.data, count, out);
    free(sample.copy);
    free(x.copy);
    return status;
}
