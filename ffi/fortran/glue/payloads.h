/* Payloads that lie in one or several Fortran arrays, and which shapes those may have. */
#ifndef TARN_FORTRAN_PAYLOADS_H
#define TARN_FORTRAN_PAYLOADS_H

#include "array.h"

/* The arguments payloads, payloads2, ..., payloads9, of which any may be absent. */
enum { MAX_PAYLOAD_ARRAYS = 9 };

/* An item's payload is its share of each array, one after the other. */
typedef struct payload_source {
    int count;
    const fortran_array *arrays[MAX_PAYLOAD_ARRAYS];
    int64_t shares[MAX_PAYLOAD_ARRAYS]; /* in bytes */
} payload_source;

/* Checks that the arrays hold `payload_size` bytes for each element of `items`, of which only the shape is used. */
bool tarn_fortran_take_payloads(fortran_array arrays[MAX_PAYLOAD_ARRAYS], const fortran_array *items,
                                size_t payload_size, payload_source *source, message *problem);

/* A `fill` for a tarn_batch whose context is a payload_source. */
void tarn_fortran_fill(void *source, uint64_t index, void *payload);

/* Writes all bytes of the arrays to `payload`, or nothing if they are not `payload_size`. */
bool tarn_fortran_pack_payload(fortran_array arrays[MAX_PAYLOAD_ARRAYS], size_t payload_size, void *payload,
                               message *problem);

/* Checks that an array can take payloads one after the other. */
bool tarn_fortran_check_output(fortran_array *array, size_t payload_size, message *problem);

#endif
