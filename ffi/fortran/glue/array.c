#include "array.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool tarn_fortran_refuse(message *problem, const char *format, ...) {
    va_list values;
    va_start(values, format);
    vsnprintf(problem->text, sizeof problem->text, format, values);
    va_end(values);
    return false;
}

message tarn_fortran_shape(const fortran_array *array) {
    message shape = {"("};
    for (int64_t d = 0; d < array->dimensions; d++) {
        size_t used = strlen(shape.text);
        const char *comma = d > 0 ? "," : "";
        if (array->extents[d] < 0) {
            snprintf(shape.text + used, sizeof shape.text - used, "%s*", comma);
        } else {
            snprintf(shape.text + used, sizeof shape.text - used, "%s%" PRId64, comma, array->extents[d]);
        }
    }
    strncat(shape.text, ")", sizeof shape.text - strlen(shape.text) - 1);
    return shape;
}

/* The last extent of an array of assumed size is -1. gfortran gives some empty arrays that extent too, and here the two
 * cannot be told apart. module/known_shapes.inc does that for the arrays that say how many items there are. */
bool tarn_fortran_check_size(fortran_array *array, const char *name, bool needed, message *problem) {
    if (array->element_size == UNREADABLE) {
        return tarn_fortran_refuse(problem, "Tarn cannot read %s as this Fortran compiler passes it", name);
    }
    bool assumed = array->dimensions > 0 && array->extents[array->dimensions - 1] == -1;
    for (int64_t d = 0; d + 1 < array->dimensions; d++) assumed = assumed && array->extents[d] > 0;
    if (assumed && needed) {
        return tarn_fortran_refuse(problem, "the size of %s%s is unknown: pass a section that ends in 1:n, with n >= 0",
                                   name, tarn_fortran_shape(array).text);
    }
    for (int64_t d = 0; d < array->dimensions; d++) {
        if (array->extents[d] < 0) array->extents[d] = 0;
    }
    return true;
}

int64_t tarn_fortran_integer(const void *place, int64_t size) {
    return size == sizeof(int32_t) ? *(const int32_t *)place : *(const int64_t *)place;
}

int64_t tarn_fortran_elements(const fortran_array *array) {
    int64_t elements = 1;
    for (int64_t d = 0; d < array->dimensions; d++) elements *= array->extents[d];
    return elements;
}

int64_t tarn_fortran_bytes(const fortran_array *array) { return tarn_fortran_elements(array) * array->element_size; }

shape tarn_fortran_squeeze(const fortran_array *array) {
    shape result = {0, {0}};
    for (int64_t d = 0; d < array->dimensions; d++) {
        if (array->extents[d] != 1) result.extents[result.dimensions++] = array->extents[d];
    }
    return result;
}

/* Whether each coarse extent is the product of some neighbouring fine ones. Both have the same product in all. */
static bool splits_into(const int64_t *coarse, int count, const int64_t *fine) {
    for (int d = 0; d < count; d++) {
        int64_t product = 1;
        while (product < coarse[d]) product *= *fine++;
        if (product != coarse[d]) return false;
    }
    return true;
}

bool tarn_fortran_has_other_grid(const fortran_array *array, const fortran_array *items) {
    shape whole = tarn_fortran_squeeze(array), grid = tarn_fortran_squeeze(items);
    int64_t count = tarn_fortran_elements(items), product = 1;
    int start = whole.dimensions;
    while (start > 0 && product < count) product *= whole.extents[--start];
    int dimensions = whole.dimensions - start;
    if (product != count) return false;
    return !splits_into(whole.extents + start, dimensions, grid.extents) &&
           !splits_into(grid.extents, grid.dimensions, whole.extents + start);
}

void tarn_fortran_join_dimensions(fortran_array *array) {
    int64_t dimensions = 0;
    for (int64_t d = 0; d < array->dimensions; d++) {
        if (array->extents[d] == 1) continue;
        bool continues_last =
            dimensions > 0 && array->strides[d] == array->extents[dimensions - 1] * array->strides[dimensions - 1];
        if (continues_last) {
            array->extents[dimensions - 1] *= array->extents[d];
        } else {
            array->extents[dimensions] = array->extents[d];
            array->strides[dimensions] = array->strides[d];
            dimensions++;
        }
    }
    array->dimensions = dimensions;
}

void tarn_fortran_join_runs(fortran_array *array) {
    tarn_fortran_join_dimensions(array);
    if (array->dimensions == 0 || array->strides[0] != array->element_size) return;
    array->element_size *= array->extents[0];
    array->extents[0] = 1;
    tarn_fortran_join_dimensions(array);
}

bool tarn_fortran_strides_over(const fortran_array *array, int64_t share, const fortran_array *items,
                               int64_t *strides) {
    if (array->element_size % share != 0) return false;
    /* The shares that are not yet dealt out, and their stride: first of a run, and then of each dimension of runs. */
    int64_t left = array->element_size / share, stride = share;
    for (int64_t d = 0, next = 0; d < items->dimensions; d++) {
        if (left == 1 && next < array->dimensions) {
            left = array->extents[next];
            stride = array->strides[next];
            next++;
        }
        if (left % items->extents[d] != 0) return false;
        strides[d] = stride;
        stride *= items->extents[d];
        left /= items->extents[d];
    }
    return true;
}

/* Walks over the elements of an array, like the wheels of an odometer. */
typedef struct cursor {
    int64_t indices[MAX_DIMENSIONS];
    int64_t distance; /* in bytes, from the array's first element */
} cursor;

static void seek(const fortran_array *array, int64_t element, cursor *at) {
    at->distance = 0;
    for (int64_t d = 0; d < array->dimensions; d++) {
        at->indices[d] = element % array->extents[d];
        at->distance += at->indices[d] * array->strides[d];
        element /= array->extents[d];
    }
}

static void advance(const fortran_array *array, cursor *at) {
    for (int64_t d = 0; d < array->dimensions; d++) {
        at->distance += array->strides[d];
        if (++at->indices[d] < array->extents[d]) return;
        at->distance -= array->extents[d] * array->strides[d];
        at->indices[d] = 0;
    }
}

/* One of `to` and `from` is null. */
static void copy(const fortran_array *array, int64_t offset, int64_t size, char *to, const char *from) {
    if (size == 0) return;
    cursor at;
    seek(array, offset / array->element_size, &at);
    int64_t skipped = offset % array->element_size;
    for (int64_t done = 0; done < size; advance(array, &at)) {
        char *element = array->first + at.distance + skipped;
        int64_t piece = array->element_size - skipped;
        if (piece > size - done) piece = size - done;
        if (to) memcpy(to + done, element, (size_t)piece);
        if (from) memcpy(element, from + done, (size_t)piece);
        done += piece;
        skipped = 0;
    }
}

void tarn_fortran_read(const fortran_array *array, int64_t offset, int64_t size, void *to) {
    copy(array, offset, size, to, NULL);
}

void tarn_fortran_write(const fortran_array *array, int64_t offset, int64_t size, const void *from) {
    copy(array, offset, size, NULL, from);
}

packed tarn_fortran_room_for(fortran_array *array, size_t size) {
    packed room = {NULL, NULL};
    if (size == 0) return room;
    tarn_fortran_join_runs(array);
    if (array->dimensions > 0) room.copy = malloc(size);
    room.data = array->dimensions > 0 ? room.copy : array->first;
    return room;
}

packed tarn_fortran_contents_of(fortran_array *array, size_t count) {
    size_t size = array->element_size == UNREADABLE ? 0 : count * (size_t)array->element_size;
    packed contents = tarn_fortran_room_for(array, size);
    if (contents.copy) tarn_fortran_read(array, 0, (int64_t)size, contents.copy);
    return contents;
}
