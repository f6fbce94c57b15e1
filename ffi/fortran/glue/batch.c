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

/* Gives `items` the shape of the block. Flat weights suit any IDs, so those are held against the block too. */
static bool find_cells(const fortran_batch *arguments, fortran_array *items, message *problem) {
    if (!tarn_fortran_check_block(arguments->block, items, problem)) return false;
    if (!tarn_fortran_has_other_grid(&arguments->ids, items)) return true;
    return tarn_fortran_refuse(problem, "ids%s for a block%s: the shapes must agree, or one must be flat",
                               tarn_fortran_shape(&arguments->ids).text, tarn_fortran_shape(items).text);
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

static void point_to_weights(const fortran_array *weights, tarn_batch *batch) {
    batch->weights = weights->first;
    batch->weight_type = weights->element_size == sizeof(float) ? TARN_F32 : TARN_F64;
}

const tarn_private_grid *tarn_fortran_list_weights(fortran_array *weights, tarn_batch *batch, tarn_private_grid *grid) {
    point_to_weights(weights, batch);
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
static bool take_first_id(const fortran_batch *arguments, uint64_t count, tarn_batch *batch, message *problem) {
    int64_t first = integer_in(&arguments->ids);
    if (first < 0 && count > 0 - (uint64_t)first) {
        return tarn_fortran_refuse(
            problem, "%" PRIu64 " IDs from %" PRId64 " would pass from -1 to 0: start at 0, or give them as an array",
            count, first);
    }
    batch->first_id = arguments->ids.element_size == sizeof(int32_t) ? (uint32_t)first : (uint64_t)first;
    batch->first_id += (uint64_t)arguments->id_offset;
    return true;
}

/* For a block whose IDs count on from that of the grid's first cell. */
static bool take_grid(const fortran_batch *arguments, const fortran_array *cells, checked_batch *out,
                      message *problem) {
    tarn_batch *batch = &out->batch;
    if (!take_first_id(arguments, tarn_fortran_grid_size(arguments->block), batch, problem)) return false;
    out->block_grid = tarn_grid_of();
    batch->grid = &out->block_grid;
    batch->first_id += tarn_fortran_place_block(arguments->block, &out->block_grid);

    const fortran_array *weights = &arguments->weights;
    if (weights->dimensions == ABSENT) return true;
    point_to_weights(weights, batch);
    fortran_array runs = *weights;
    tarn_fortran_join_runs(&runs);
    if (tarn_fortran_strides_over(&runs, weights->element_size, cells, out->block_grid.weight_strides)) return true;
    return tarn_fortran_refuse(problem, "weights%s have gaps within a dimension of the block%s: give both one shape",
                               tarn_fortran_shape(weights).text, tarn_fortran_shape(cells).text);
}

static bool take_payloads(fortran_batch *arguments, const fortran_array *items, size_t payload_size, checked_batch *out,
                          message *problem) {
    payload_source *source = &out->payloads;
    const fortran_block *block = arguments->block;
    bool taken = block ? tarn_fortran_take_cell_payloads(arguments->payloads, block->along.values, items, payload_size,
                                                         source, problem)
                       : tarn_fortran_take_payloads(arguments->payloads, items, payload_size, source, problem);
    if (!taken) return false;
    const payload_part *first = &source->parts[0];
    bool is_packed = source->count == 1 && first->along == FIELD && first->array->dimensions == 0;
    if (is_packed) {
        out->batch.payloads = first->array->first;
    } else if (source->count > 0) {
        out->batch.fill = tarn_fortran_fill;
        out->batch.fill_context = source;
    }
    return true;
}

bool tarn_fortran_check_batch(fortran_batch *arguments, size_t payload_size, checked_batch *out, message *problem) {
    fortran_array items = {0};
    if (!repeat_for_each(arguments, problem) || !find_items(arguments, &items, problem)) return false;
    if (arguments->block && !find_cells(arguments, &items, problem)) return false;
    tarn_batch *batch = &out->batch;
    *batch = tarn_batch_of(NULL, (uint64_t)tarn_fortran_elements(&items), 0);
    out->weights = out->ids = NULL;

    if (!take_payloads(arguments, &items, payload_size, out, problem)) return false;
    if (batch->count == 0) return true;

    bool listed = arguments->ids.dimensions > 0;
    if (arguments->block && !listed) return take_grid(arguments, &items, out, problem);
    if (arguments->weights.dimensions != ABSENT) {
        out->weights = tarn_fortran_list_weights(&arguments->weights, batch, &out->weight_grid);
    }
    if (!listed) return take_first_id(arguments, batch->count, batch, problem);
    out->ids = tarn_fortran_list_ids(&arguments->ids, arguments->id_offset, batch, &out->id_grid);
    return true;
}
