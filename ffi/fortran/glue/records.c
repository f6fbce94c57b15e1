#include "records.h"

/* The addresses from `start` up to, but without, `end`. */
typedef struct span {
    uintptr_t start, end;
} span;

static span span_of(const fortran_array *array) {
    span all = {(uintptr_t)array->first, (uintptr_t)array->first + (uintptr_t)array->element_size};
    for (int64_t d = 0; d < array->dimensions; d++) {
        int64_t reach = (array->extents[d] - 1) * array->strides[d];
        if (reach < 0) all.start -= (uintptr_t)-reach;
        if (reach > 0) all.end += (uintptr_t)reach;
    }
    return all;
}

static bool lies_in(const fortran_array *array, span outer) {
    /* An array of assumed size has no known end. More dimensions after its last would also make it look empty. */
    if (array->dimensions > 0 && array->extents[array->dimensions - 1] < 0) return false;
    span inner = span_of(array);
    return outer.start <= inner.start && inner.end <= outer.end;
}

static bool add_dimensions(fortran_array *array, const fortran_array *records, message *problem) {
    if (array->dimensions + records->dimensions > MAX_DIMENSIONS) {
        return tarn_fortran_refuse(problem, "an argument and for_each have more than %d dimensions", MAX_DIMENSIONS);
    }
    for (int64_t d = 0; d < records->dimensions; d++) {
        array->extents[array->dimensions] = records->extents[d];
        array->strides[array->dimensions] = records->strides[d];
        array->dimensions++;
    }
    return true;
}

bool tarn_fortran_repeat(fortran_array *const arrays[], int count, fortran_array *records, message *problem) {
    if (records->dimensions == ABSENT) return true;
    if (!tarn_fortran_check_size(records, "for_each", true, problem)) return false;
    /* Without a first record, addresses mean nothing. Every array then becomes empty. */
    bool empty = tarn_fortran_elements(records) == 0;
    span first = {(uintptr_t)records->first, (uintptr_t)records->first + (uintptr_t)records->element_size};
    bool any = false;
    for (int i = 0; i < count; i++) {
        if (arrays[i]->dimensions == ABSENT) continue;
        if (empty || lies_in(arrays[i], first)) {
            if (!add_dimensions(arrays[i], records, problem)) return false;
            any = true;
        } else if (arrays[i]->dimensions == 0 && lies_in(arrays[i], span_of(records))) {
            return tarn_fortran_refuse(problem, "an argument is part of an element of for_each, but not of the first");
        }
    }
    /* That is also what happens if the compiler has copied the records. */
    return any || tarn_fortran_refuse(problem, "no argument is part of the first element of for_each%s",
                                      tarn_fortran_shape(records).text);
}
