/* Reads the descriptor with which a Fortran compiler passes an array to C. Needs nothing else of the glue or of the
 * library, so that the build can try a compiler with it. */
#include "array.h"

#include <string.h>

/* A CFI_cdesc_t. Fortran 2018 (18.5.3) fixes its first two members, and that it ends in an array of structs, one for
 * each dimension, with the stride among their members. All else differs between compilers, and each has its own
 * ISO_Fortran_binding.h, which the C compiler may lack or, worse, may have from another Fortran compiler. */
typedef struct descriptor {
    void *base_addr;
    size_t elem_len;
    ptrdiff_t rest[];
} descriptor;

/* The probe of module/descriptors.inc: an array whose descriptor shows where strides are kept. */
enum {
    PROBE_ELEMENT_SIZE = 2, /* not 1, so that strides in elements are not taken for strides in bytes */
    /* Primes, so that no other member of the descriptor holds these numbers. */
    PROBE_FIRST_STRIDE = 1009 * PROBE_ELEMENT_SIZE,
    PROBE_SECOND_STRIDE = 2017 * PROBE_ELEMENT_SIZE,
    /* Each of its 6 dimensions has a lower bound, an extent and a stride, so `rest` has at least this many words. */
    PROBE_WORDS = 6 * 3
};

/* PROBE_WORDS if the stride is not there. */
static size_t place_of(ptrdiff_t stride, const descriptor *probe) {
    size_t place = 0;
    while (place < PROBE_WORDS && probe->rest[place] != stride) place++;
    return place;
}

/* Completes an array that has its extents. If the probe is not understood, `actual` is not read. */
void tarn_fortran_locate(const descriptor *actual, const descriptor *probe, fortran_array *array) {
    size_t first = place_of(PROBE_FIRST_STRIDE, probe), second = place_of(PROBE_SECOND_STRIDE, probe);
    bool readable = probe->elem_len == PROBE_ELEMENT_SIZE && first < second && second < PROBE_WORDS;
    array->first = readable ? actual->base_addr : NULL;
    array->element_size = readable ? (int64_t)actual->elem_len : UNREADABLE;
    /* An empty array may have a null address, and its strides are then undefined. */
    for (int64_t d = 0; d < array->dimensions; d++) {
        array->strides[d] = array->first ? actual->rest[first + d * (second - first)] : 0;
    }
}

/* Reads only the two members that the standard fixes, and so needs no probe. */
void tarn_fortran_locate_scalar(const descriptor *actual, fortran_array *array) {
    array->dimensions = 0;
    array->first = actual->base_addr;
    array->element_size = (int64_t)actual->elem_len;
}

/* A number that is equal for arrays of one type and kind. Only for gfortran, whose `rest` starts with this struct. */
int tarn_fortran_type_of(const descriptor *actual) {
    struct {
        int version;
        int8_t rank, attribute;
        int16_t type;
    } start;
    memcpy(&start, actual->rest, sizeof start);
    return start.type;
}
