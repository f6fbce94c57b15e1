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

bool tarn_fortran_take_payloads(fortran_array arrays[MAX_PAYLOAD_ARRAYS], const fortran_array *items,
                                size_t payload_size, payload_source *source, message *problem) {
    int64_t count = tarn_fortran_elements(items), bytes = 0;
    bool any = false;
    source->count = 0;
    for (int i = 0; i < MAX_PAYLOAD_ARRAYS; i++) {
        if (arrays[i].dimensions == ABSENT) continue;
        if (!tarn_fortran_check_size(&arrays[i], "payloads", count > 0, problem)) return false;
        bytes += tarn_fortran_bytes(&arrays[i]);
        any = true;
    }
    if (!any) return true; /* the library refuses that if it needs payloads */

    /* By division, since a count alone can be so large that the product overflows. */
    bool fits = count == 0 ? bytes == 0 : bytes % count == 0 && bytes / count == (int64_t)payload_size;
    if (!fits) {
        return tarn_fortran_refuse(problem, "%" PRId64 " bytes of payloads for %" PRId64 " items with payload_size %zu",
                                   bytes, count, payload_size);
    }
    for (int i = 0; i < MAX_PAYLOAD_ARRAYS; i++) {
        if (arrays[i].dimensions != ABSENT && !take_array(&arrays[i], items, source, problem)) return false;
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
