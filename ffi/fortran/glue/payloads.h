/* Payloads that lie in one or several Fortran arrays, and which shapes those may have. */
#ifndef TARN_FORTRAN_PAYLOADS_H
#define TARN_FORTRAN_PAYLOADS_H

#include "array.h"

/* The arguments payloads, payloads2, ..., payloads9, of which any may be absent. */
enum { MAX_PAYLOAD_ARRAYS = 9 };

/* The `along` of an array that has a share for each item. */
enum { FIELD = 0 };

typedef struct payload_part {
    const fortran_array *array;
    int64_t share; /* in bytes */
    int64_t along; /* FIELD, or the dimension from 1 for each of whose indices a coordinate has a share */
    bool has_strides;
    int64_t strides[MAX_DIMENSIONS]; /* from one item's share to the next, along each dimension of the items */
} payload_part;

/* An item's payload is its share of each array, one after the other. */
typedef struct payload_source {
    fortran_array items; /* only their shape */
    int count;
    payload_part parts[MAX_PAYLOAD_ARRAYS];
} payload_source;

/* Checks that the arrays hold `payload_size` bytes for each element of `items`, of which only the shape is used. */
bool tarn_fortran_take_payloads(fortran_array arrays[MAX_PAYLOAD_ARRAYS], const fortran_array *items,
                                size_t payload_size, payload_source *source, message *problem);

/* The same for the cells of a block, where `along` says which arrays are coordinates. */
bool tarn_fortran_take_cell_payloads(fortran_array arrays[MAX_PAYLOAD_ARRAYS], const int64_t along[MAX_PAYLOAD_ARRAYS],
                                     const fortran_array *cells, size_t payload_size, payload_source *source,
                                     message *problem);

/* A `fill` for a tarn_batch whose context is a payload_source. */
void tarn_fortran_fill(void *source, uint64_t index, void *payload);

/* Writes all bytes of the arrays to `payload`, or nothing if they are not `payload_size`. */
bool tarn_fortran_pack_payload(fortran_array arrays[MAX_PAYLOAD_ARRAYS], size_t payload_size, void *payload,
                               message *problem);

/* Checks that an array can take payloads one after the other. */
bool tarn_fortran_check_output(fortran_array *array, size_t payload_size, message *problem);

#endif
