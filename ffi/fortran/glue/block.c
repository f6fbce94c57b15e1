#include "block.h"

#include <inttypes.h>

static bool check_lists(const fortran_block *block, message *problem) {
    int64_t dimensions = block->global.length;
    if (dimensions < 1 || dimensions > MAX_BLOCK_DIMENSIONS) {
        return tarn_fortran_refuse(problem, "the block has %" PRId64 " dimensions: make it by tarn_block with 1 to %d",
                                   dimensions, MAX_BLOCK_DIMENSIONS);
    }
    if (block->first.length != dimensions || block->last.length != dimensions) {
        return tarn_fortran_refuse(
            problem, "the block's global, first and last have %" PRId64 ", %" PRId64 " and %" PRId64 " elements",
            dimensions, block->first.length, block->last.length);
    }
    if (block->along.length > MAX_PAYLOAD_ARRAYS) {
        return tarn_fortran_refuse(problem, "along has %" PRId64 " elements, but there are at most %d payload arrays",
                                   block->along.length, MAX_PAYLOAD_ARRAYS);
    }
    for (int64_t i = 0; i < block->along.length; i++) {
        int64_t dimension = block->along.values[i];
        if (dimension < 0 || dimension > dimensions) {
            return tarn_fortran_refuse(
                problem, "along(%" PRId64 ") is %" PRId64 ", but must be a dimension up to %" PRId64 ", or 0", i + 1,
                dimension, dimensions);
        }
    }
    return true;
}

static bool is_empty_block(const fortran_block *block) {
    for (int64_t d = 0; d < block->global.length; d++) {
        if (block->last.values[d] < block->first.values[d]) return true;
    }
    return false;
}

/* Afterwards no number of cells can overflow. */
static bool check_corners(const fortran_block *block, message *problem) {
    int64_t cells = 1;
    for (int64_t d = 0; d < block->global.length; d++) {
        int64_t global = block->global.values[d], first = block->first.values[d], last = block->last.values[d];
        if (first < 1 || last > global) {
            return tarn_fortran_refuse(problem,
                                       "the block spans %" PRId64 ":%" PRId64 " in dimension %" PRId64
                                       ", but the grid spans 1:%" PRId64,
                                       first, last, d + 1, global);
        }
        if (global > INT64_MAX / cells) return tarn_fortran_refuse(problem, "the grid has 2^63 cells or more");
        cells *= global;
    }
    return true;
}

static int64_t extent_of(const fortran_block *block, int64_t d) {
    return block->last.values[d] - block->first.values[d] + 1;
}

bool tarn_fortran_check_block(const fortran_block *block, fortran_array *items, message *problem) {
    if (!check_lists(block, problem)) return false;
    int64_t count = tarn_fortran_elements(items);
    /* A rank without cells may have any numbers for its corners. */
    if (is_empty_block(block)) {
        return count == 0 || tarn_fortran_refuse(problem, "%" PRId64 " items for a block without cells", count);
    }
    if (!check_corners(block, problem)) return false;

    fortran_array cells = {.dimensions = block->global.length};
    for (int64_t d = 0; d < cells.dimensions; d++) cells.extents[d] = extent_of(block, d);
    if (tarn_fortran_elements(&cells) != count || tarn_fortran_has_other_grid(items, &cells)) {
        return tarn_fortran_refuse(problem, "items%s for a block%s: pass the block's cells, without halos",
                                   tarn_fortran_shape(items).text, tarn_fortran_shape(&cells).text);
    }
    *items = cells;
    return true;
}

uint64_t tarn_fortran_grid_size(const fortran_block *block) {
    uint64_t cells = 1;
    for (int64_t d = 0; d < block->global.length; d++) cells *= (uint64_t)block->global.values[d];
    return cells;
}

uint64_t tarn_fortran_place_block(const fortran_block *block, tarn_grid *grid) {
    uint64_t before = 0, step = 1;
    grid->dimensions = (uint64_t)block->global.length;
    for (int64_t d = 0; d < block->global.length; d++) {
        grid->extents[d] = (uint64_t)extent_of(block, d);
        grid->id_steps[d] = step;
        before += (uint64_t)(block->first.values[d] - 1) * step;
        step *= (uint64_t)block->global.values[d];
    }
    return before;
}
