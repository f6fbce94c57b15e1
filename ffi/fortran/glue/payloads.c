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

static bool take_array(fortran_array *array, const fortran_array *items, payload_source *source, message *problem) {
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
    tarn_fortran_join_runs(array);
    source->arrays[source->count] = array;
    source->shares[source->count] = bytes / count;
    source->count++;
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
    source->count = 0;
    if (!check_bytes(arrays, tarn_fortran_elements(items), payload_size, problem)) return false;
    for (int i = 0; i < MAX_PAYLOAD_ARRAYS; i++) {
        if (arrays[i].dimensions != ABSENT && !take_array(&arrays[i], items, source, problem)) return false;
    }
    return true;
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

void tarn_fortran_fill(void *source, uint64_t index, void *payload) {
    const payload_source *from = source;
    char *to = payload;
    for (int i = 0; i < from->count; i++) {
        tarn_fortran_read(from->arrays[i], (int64_t)index * from->shares[i], from->shares[i], to);
        to += from->shares[i];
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
