/* Loops over NumPy's arrays. */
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
        for (size_t i = 0; i < column->per_item; i++) {
            const char *element = element_of(column, index * column->per_item + i);
            memcpy(field + i * column->element_size, element, column->element_size);
        }
    }
}

void glue_copy_weights(const tarn_resampling *how, const tarn_outcome *outcome, double *weights, size_t count) {
    for (size_t i = 0; i < count; i++) weights[i] = tarn_copy_weight(how, outcome, weights[i]);
}
