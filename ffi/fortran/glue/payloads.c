/* Payloads are taken in array element order, so the items' indices must come last, as in position(3,n). An array such
 * as position(n,3) has the same size, but would give each item parts of other items. It is refused and not read the
 * other way round, because for n = 3 the two cannot be told apart, and the meaning must not change with n. */
#include "payloads.h"

#include <inttypes.h>
#include <string.h>

static bool has_at(const shape *whole, int start, const shape *part) {
    if (start < 0 || start + part->dimensions > whole->dimensions) return false;
    return memcmp(whole->extents + start, part->extents, (size_t)part->dimensions * sizeof *part->extents) == 0;
}

/* Whether some extents in a row, from `start` and without the last one, multiply to `wanted`. */
static bool multiplies_to(const shape *whole, int start, int64_t wanted) {
    int64_t product = 1;
    for (int d = start; d + 1 < whole->dimensions && product < wanted; d++) product *= whole->extents[d];
    return product == wanted;
}

/* Whether an element, or the first few dimensions, hold exactly `share` bytes. */
static bool starts_with_one_item(const fortran_array *array, int64_t share) {
    shape extents = tarn_fortran_squeeze(array);
    return share % array->element_size == 0 && multiplies_to(&extents, 0, share / array->element_size);
}

/* False if the array seems to have the items' indices before others. A flat array, x(3*n), has no others. */
static bool has_items_last(const fortran_array *array, const fortran_array *items, int64_t share) {
    shape whole = tarn_fortran_squeeze(array), part = tarn_fortran_squeeze(items);
    if (has_at(&whole, whole.dimensions - part.dimensions, &part)) return true;
    for (int d = 0; d < whole.dimensions; d++) {
        if (has_at(&whole, d, &part)) return false;
    }
    /* The items have another shape here than in the weights, so only their number can show where they are. */
    if (starts_with_one_item(array, share)) return true;
    for (int d = 0; d < whole.dimensions; d++) {
        if (multiplies_to(&whole, d, tarn_fortran_elements(items))) return false;
    }
    return true;
}

static payload_part *add_part(payload_source *source, fortran_array *array, int64_t share, int64_t along) {
    payload_part *part = &source->parts[source->count++];
    tarn_fortran_join_runs(array);
    part->array = array;
    part->share = share;
    part->along = along;
    return part;
}

static bool take_array(fortran_array *array, payload_source *source, message *problem) {
    const fortran_array *items = &source->items;
    int64_t count = tarn_fortran_elements(items), bytes = tarn_fortran_bytes(array);
    if (bytes == 0) return true;
    if (bytes % count != 0) {
        return tarn_fortran_refuse(problem, "payloads%s have %" PRId64 " bytes, which %" PRId64 " items cannot share",
                                   tarn_fortran_shape(array).text, bytes, count);
    }
    if (!has_items_last(array, items, bytes / count)) {
        return tarn_fortran_refuse(
            problem, "payloads%s for items%s: the items must be the last index, or pass x(:,1), x(:,2), ... one by one",
            tarn_fortran_shape(array).text, tarn_fortran_shape(items).text);
    }
    if (tarn_fortran_has_other_grid(array, items)) {
        return tarn_fortran_refuse(problem, "payloads%s for items%s: the last extents must be those of the items",
                                   tarn_fortran_shape(array).text, tarn_fortran_shape(items).text);
    }
    payload_part *part = add_part(source, array, bytes / count, FIELD);
    part->has_strides = tarn_fortran_strides_over(array, part->share, items, part->strides);
    return true;
}

/* Whether the arrays together have `payload_size` bytes for each of `count` items. */
static inline bool check_bytes(fortran_array arrays[MAX_PAYLOAD_ARRAYS], int64_t count, size_t payload_size,
                               message *problem) {
    int64_t bytes = 0;
    bool any = false;
    for (int i = 0; i < MAX_PAYLOAD_ARRAYS; i++) {
        if (arrays[i].dimensions == ABSENT) continue;
        any = true;
        bool is_sound_scalar = arrays[i].dimensions == 0 && arrays[i].element_size != UNREADABLE;
        if (!is_sound_scalar && !tarn_fortran_check_size(&arrays[i], "payloads", count > 0, problem)) return false;
        bytes += is_sound_scalar ? arrays[i].element_size : tarn_fortran_bytes(&arrays[i]);
    }
    if (!any) return true; /* the library refuses that if it needs payloads */

    /* By division, since a count alone can be so large that the product overflows. */
    bool fits = count == 0 ? bytes == 0 : bytes % count == 0 && bytes / count == (int64_t)payload_size;
    if (fits) return true;
    return tarn_fortran_refuse(problem, "%" PRId64 " bytes of payloads for %" PRId64 " items with payload_size %zu",
                               bytes, count, payload_size);
}

bool tarn_fortran_take_payloads(fortran_array arrays[MAX_PAYLOAD_ARRAYS], const fortran_array *items,
                                size_t payload_size, payload_source *source, message *problem) {
    source->items = *items;
    source->count = 0;
    if (!check_bytes(arrays, tarn_fortran_elements(items), payload_size, problem)) return false;
    for (int i = 0; i < MAX_PAYLOAD_ARRAYS; i++) {
        if (arrays[i].dimensions != ABSENT && !take_array(&arrays[i], source, problem)) return false;
    }
    return true;
}

/* A coordinate is never taken for a field, although its bytes might be shared out among the cells. */
static bool take_field(fortran_array *array, int number, payload_source *source, message *problem) {
    if (tarn_fortran_elements(array) % tarn_fortran_elements(&source->items) == 0) {
        return take_array(array, source, problem);
    }
    return tarn_fortran_refuse(
        problem, "payload array %d%s is no field of the block%s: leave out halos, or give its dimension in along",
        number, tarn_fortran_shape(array).text, tarn_fortran_shape(&source->items).text);
}

static bool take_coordinate(fortran_array *array, int number, int64_t along, payload_source *source, message *problem) {
    const fortran_array line = {.dimensions = 1, .extents = {source->items.extents[along - 1]}};
    int64_t last_extent = array->dimensions > 0 ? array->extents[array->dimensions - 1] : 1;
    if (last_extent != line.extents[0]) {
        return tarn_fortran_refuse(
            problem,
            "payload array %d%s lies along dimension %" PRId64 " of the block%s, so its last extent must be %" PRId64,
            number, tarn_fortran_shape(array).text, along, tarn_fortran_shape(&source->items).text, line.extents[0]);
    }
    int64_t share = tarn_fortran_bytes(array) / last_extent;
    if (share == 0) return true;
    payload_part *part = add_part(source, array, share, along);
    memset(part->strides, 0, sizeof part->strides);
    part->has_strides = tarn_fortran_strides_over(array, share, &line, &part->strides[along - 1]);
    return true;
}

bool tarn_fortran_take_cell_payloads(fortran_array arrays[MAX_PAYLOAD_ARRAYS], const int64_t along[MAX_PAYLOAD_ARRAYS],
                                     const fortran_array *cells, size_t payload_size, payload_source *source,
                                     message *problem) {
    source->items = *cells;
    source->count = 0;
    /* An empty block still has coordinates along its other dimensions. Nothing is read, so nothing is checked. */
    if (tarn_fortran_elements(cells) == 0) return true;
    for (int i = 0; i < MAX_PAYLOAD_ARRAYS; i++) {
        if (arrays[i].dimensions == ABSENT) {
            if (along[i] == FIELD) continue;
            return tarn_fortran_refuse(problem, "along(%d) is set, but there is no payload array %d", i + 1, i + 1);
        }
        if (!tarn_fortran_check_size(&arrays[i], "payloads", true, problem)) return false;
        bool taken = along[i] == FIELD ? take_field(&arrays[i], i + 1, source, problem)
                                       : take_coordinate(&arrays[i], i + 1, along[i], source, problem);
        if (!taken) return false;
    }
    int64_t bytes = 0;
    for (int i = 0; i < source->count; i++) bytes += source->parts[i].share;
    /* Without any, the library refuses the batch if it needs payloads. */
    if (source->count == 0 || bytes == (int64_t)payload_size) return true;
    return tarn_fortran_refuse(problem, "%" PRId64 " bytes of payloads for each cell with payload_size %zu", bytes,
                               payload_size);
}

/* Most parts of a payload are one number, for which a call of memcpy would cost more than the copy. */
static void copy_part(char *to, const char *from, int64_t size) {
    if (size == sizeof(int64_t)) {
        memcpy(to, from, sizeof(int64_t));
    } else if (size == sizeof(int32_t)) {
        memcpy(to, from, sizeof(int32_t));
    } else if (size > 0) {
        memcpy(to, from, (size_t)size);
    }
}

bool tarn_fortran_pack_payload(fortran_array arrays[MAX_PAYLOAD_ARRAYS], size_t payload_size, void *payload,
                               message *problem) {
    if (!check_bytes(arrays, 1, payload_size, problem)) return false;
    char *to = payload;
    for (int i = 0; i < MAX_PAYLOAD_ARRAYS; i++) {
        fortran_array *array = &arrays[i];
        if (array->dimensions == ABSENT) continue;
        if (array->dimensions > 0) tarn_fortran_join_runs(array);
        if (array->dimensions == 0) {
            copy_part(to, array->first, array->element_size);
            to += array->element_size;
        } else {
            tarn_fortran_read(array, 0, tarn_fortran_bytes(array), to);
            to += tarn_fortran_bytes(array);
        }
    }
    return true;
}

/* Divisions are slow, so the item's indices are worked out once for all arrays. */
void tarn_fortran_fill(void *source, uint64_t index, void *payload) {
    const payload_source *from = source;
    int64_t dimensions = from->items.dimensions, indices[MAX_DIMENSIONS];
    indices[0] = (int64_t)index;
    for (int64_t d = 0; d + 1 < dimensions; d++) {
        indices[d + 1] = indices[d] / from->items.extents[d];
        indices[d] %= from->items.extents[d];
    }
    char *to = payload;
    for (int i = 0; i < from->count; i++) {
        const payload_part *part = &from->parts[i];
        if (part->has_strides) {
            int64_t distance = 0;
            for (int64_t d = 0; d < dimensions; d++) distance += indices[d] * part->strides[d];
            copy_part(to, part->array->first + distance, part->share);
        } else {
            int64_t shares_before = part->along == FIELD ? (int64_t)index : indices[part->along - 1];
            tarn_fortran_read(part->array, shares_before * part->share, part->share, to);
        }
        to += part->share;
    }
}

bool tarn_fortran_check_output(fortran_array *array, size_t payload_size, message *problem) {
    if (!tarn_fortran_check_size(array, "payloads", true, problem)) return false;
    bool is_flat = tarn_fortran_squeeze(array).dimensions <= 1;
    int64_t bytes = tarn_fortran_bytes(array);
    bool at_most_one = bytes <= (int64_t)payload_size;
    if (is_flat || at_most_one || starts_with_one_item(array, (int64_t)payload_size)) return true;
    return tarn_fortran_refuse(problem,
                               "payloads%s: the first indices must span the %zu bytes of one item, as in kept(3,k)",
                               tarn_fortran_shape(array).text, payload_size);
}
