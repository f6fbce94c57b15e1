#include "batch.h"
#include "records.h"

#include <inttypes.h>

static int64_t integer_in(const fortran_array *scalar) {
    return tarn_fortran_integer(scalar->first, scalar->element_size);
}

static bool repeat_for_each(fortran_batch *arguments, message *problem) {
    fortran_array *arrays[2 + MAX_PAYLOAD_ARRAYS] = {&arguments->weights, &arguments->ids};
    for (int i = 0; i < MAX_PAYLOAD_ARRAYS; i++) arrays[2 + i] = &arguments->payloads[i];
    return tarn_fortran_repeat(arrays, 2 + MAX_PAYLOAD_ARRAYS, &arguments->records, problem);
}

/* Gives the shape of the items: that of the weights, or else of the IDs, or else a line. */
static bool find_items(fortran_batch *arguments, fortran_array *items, message *problem) {
    bool weighted = arguments->weights.dimensions != ABSENT, listed = arguments->ids.dimensions > 0;
    fortran_array *counted = weighted ? &arguments->weights : &arguments->count;
    if (!tarn_fortran_check_size(counted, weighted ? "weights" : "count", true, problem)) return false;
    int64_t count = weighted ? tarn_fortran_elements(&arguments->weights) : integer_in(&arguments->count);
    if (count < 0) return tarn_fortran_refuse(problem, "the count is %" PRId64, count);

    if (!tarn_fortran_check_size(&arguments->ids, "ids", count > 0, problem)) return false;
    int64_t ids = tarn_fortran_elements(&arguments->ids);
    if (listed && ids != count) {
        return tarn_fortran_refuse(problem, "%" PRId64 " IDs for %" PRId64 " items", ids, count);
    }
    if (weighted && listed && tarn_fortran_has_other_grid(&arguments->ids, &arguments->weights)) {
        return tarn_fortran_refuse(problem, "ids%s for weights%s: the shapes must agree, or one must be flat",
                                   tarn_fortran_shape(&arguments->ids).text,
                                   tarn_fortran_shape(&arguments->weights).text);
    }

    if (weighted || listed) {
        *items = weighted ? arguments->weights : arguments->ids;
    } else {
        items->dimensions = 1;
        items->extents[0] = count;
    }
    return true;
}

/* Sets the stride if one will do. Otherwise fills in the grid and gives it. */
static const tarn_private_grid *lay_out(fortran_array *array, size_t *stride, tarn_private_grid *grid) {
    tarn_fortran_join_dimensions(array);
    if (array->dimensions == 0 || tarn_fortran_elements(array) == 0) return NULL;
    if (array->dimensions == 1 && array->strides[0] > 0) {
        *stride = (size_t)array->strides[0];
        return NULL;
    }
    memset(grid, 0, sizeof *grid);
    grid->dimensions = (uint64_t)array->dimensions;
    for (int64_t d = 0; d < array->dimensions; d++) {
        grid->extents[d] = (uint64_t)array->extents[d];
        grid->strides[d] = array->strides[d];
    }
    return grid;
}

const tarn_private_grid *tarn_fortran_list_weights(fortran_array *weights, tarn_batch *batch, tarn_private_grid *grid) {
    batch->weights = weights->first;
    batch->weight_type = weights->element_size == sizeof(float) ? TARN_F32 : TARN_F64;
    return lay_out(weights, &batch->weight_stride, grid);
}

const tarn_private_grid *tarn_fortran_list_ids(fortran_array *ids, int64_t offset, tarn_batch *batch,
                                               tarn_private_grid *grid) {
    batch->ids = ids->first;
    batch->id_type = ids->element_size == sizeof(int32_t) ? TARN_U32 : TARN_U64;
    batch->id_offset = (uint64_t)offset;
    return lay_out(ids, &batch->id_stride, grid);
}

/* IDs are unsigned, so -1 is the largest of its kind, and consecutive IDs cannot go on from there to 0. */
static bool take_first_id(const fortran_batch *arguments, tarn_batch *batch, message *problem) {
    int64_t first = integer_in(&arguments->ids);
    if (first < 0 && batch->count > 0 - (uint64_t)first) {
        return tarn_fortran_refuse(
            problem, "%" PRIu64 " IDs from %" PRId64 " would pass from -1 to 0: start at 0, or give them as an array",
            batch->count, first);
    }
    batch->first_id = arguments->ids.element_size == sizeof(int32_t) ? (uint32_t)first : (uint64_t)first;
    batch->first_id += (uint64_t)arguments->id_offset;
    return true;
}

static void point_to_payloads(payload_source *source, tarn_batch *batch) {
    bool is_packed = source->count == 1 && source->arrays[0]->dimensions == 0;
    if (is_packed) {
        batch->payloads = source->arrays[0]->first;
    } else if (source->count > 0) {
        batch->fill = tarn_fortran_fill;
        batch->fill_context = source;
    }
}

bool tarn_fortran_check_batch(fortran_batch *arguments, size_t payload_size, checked_batch *out, message *problem) {
    fortran_array items = {0};
    if (!repeat_for_each(arguments, problem) || !find_items(arguments, &items, problem)) return false;
    tarn_batch *batch = &out->batch;
    *batch = tarn_batch_of(NULL, (uint64_t)tarn_fortran_elements(&items), 0);
    out->weights = out->ids = NULL;

    if (!tarn_fortran_take_payloads(arguments->payloads, &items, payload_size, &out->payloads, problem)) return false;
    point_to_payloads(&out->payloads, batch);
    if (batch->count == 0) return true;

    if (arguments->weights.dimensions != ABSENT) {
        out->weights = tarn_fortran_list_weights(&arguments->weights, batch, &out->weight_grid);
    }
    if (arguments->ids.dimensions == 0) return take_first_id(arguments, batch, problem);
    out->ids = tarn_fortran_list_ids(&arguments->ids, arguments->id_offset, batch, &out->id_grid);
    return true;
}
