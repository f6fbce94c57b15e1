/* The work on NumPy's arrays that Python would be too slow for. */
#include "glue.h"

static const char *element_of(const glue_column *column, uint64_t index) {
    const char *place = column->start;
    for (size_t axis = column->dimensions - 1; axis > 0; axis--) {
        place += (int64_t)(index % column->extents[axis]) * column->strides[axis];
        index /= column->extents[axis];
    }
    return place + (int64_t)index * column->strides[0];
}

void glue_fill(void *columns, uint64_t index, void *payload) {
    for (const glue_column *column = columns; column->start; column++) {
        char *field = (char *)payload + column->offset;
        if (column->dimensions == 0) {
            memcpy(field, column->start + index * column->size, column->size);
            continue;
        }
        const size_t elements = column->size / column->element_size;
        for (size_t i = 0; i < elements; i++) {
            memcpy(field + i * column->element_size, element_of(column, index * elements + i), column->element_size);
        }
    }
}

tarn_status glue_process_packed(tarn_sampler *sampler, const void *weights, uint64_t count, const void *ids,
                                uint64_t offset, glue_column *columns) {
    tarn_batch batch = tarn_batch_of(weights, count, ids ? 0 : offset);
    batch.ids = ids;
    batch.id_offset = ids ? offset : 0;
    batch.fill = glue_fill; /* which a sampler without payloads ignores */
    batch.fill_context = columns;
    return tarn_process_batch(sampler, &batch);
}

/* A loop over each item's copies would mispredict about once an item. So each index is written a fixed number of times,
 * and the next one overwrites what was too much. Few items have more copies than that. */
void glue_list_parents(const uint32_t *copies, size_t count, int64_t *parents, size_t size) {
    enum { AT_ONCE = 4 };
    const int64_t *end = parents + size;
    for (size_t item = 0; item < count; parents += copies[item++]) {
        if (copies[item] <= AT_ONCE && end - parents >= AT_ONCE) {
            for (int i = 0; i < AT_ONCE; i++) parents[i] = (int64_t)item;
        } else {
            for (uint32_t i = 0; i < copies[item]; i++) parents[i] = (int64_t)item;
        }
    }
}

void glue_copy_weights(const tarn_resampling *how, const tarn_outcome *outcome, double *weights, size_t count) {
    for (size_t i = 0; i < count; i++) weights[i] = tarn_copy_weight(how, outcome, weights[i]);
}
