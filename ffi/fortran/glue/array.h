/* A Fortran array where it lies: any number of dimensions, and strides of either sign. */
#ifndef TARN_FORTRAN_ARRAY_H
#define TARN_FORTRAN_ARRAY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    MAX_DIMENSIONS = 15, /* Fortran's limit */
    ABSENT = -1,         /* the dimensions of an optional argument that was left out */
    UNREADABLE = -1,     /* the element size of an array whose descriptor is not understood */
    MESSAGE_SIZE = 160   /* about what the library keeps of a message */
};

/* module/glue_types.inc has the same fields. */
typedef struct fortran_array {
    int64_t dimensions;
    char *first;
    int64_t element_size;
    int64_t extents[MAX_DIMENSIONS]; /* the first index runs fastest */
    int64_t strides[MAX_DIMENSIONS]; /* in bytes */
} fortran_array;

/* Why arguments are refused, or the shape of an array in words. */
typedef struct message {
    char text[MESSAGE_SIZE];
} message;

/* Writes the problem as printf would, and gives false. */
#ifdef __GNUC__
__attribute__((format(printf, 2, 3)))
#endif
bool tarn_fortran_refuse(message *problem, const char *format, ...);

/* Such as "(1000,3)". */
message tarn_fortran_shape(const fortran_array *array);

/* Refuses an unreadable array, and one of assumed size unless nothing of it is `needed`. Afterwards no extent is
 * negative, as all other functions here expect. */
bool tarn_fortran_check_size(fortran_array *array, const char *name, bool needed, message *problem);

/* The int32 or int64 at `place`, where `size` is its bytes. */
int64_t tarn_fortran_integer(const void *place, int64_t size);

int64_t tarn_fortran_elements(const fortran_array *array);
int64_t tarn_fortran_bytes(const fortran_array *array);

/* The extents of an array without those that are 1, which do not affect the order of its elements. */
typedef struct shape {
    int dimensions;
    int64_t extents[MAX_DIMENSIONS];
} shape;

shape tarn_fortran_squeeze(const fortran_array *array);

/* Whether an array ends in another grid of as many elements as `items` has, as x(3,ny,nx) does for items(nx,ny). Array
 * element order would then pair the wrong elements. Joining neighbouring dimensions makes no other grid. */
bool tarn_fortran_has_other_grid(const fortran_array *array, const fortran_array *items);

/* The same elements in the same order, in as few dimensions as can be. */
void tarn_fortran_join_dimensions(fortran_array *array);

/* The same bytes in the same order, as the longest runs without a gap: each run becomes one element. A contiguous array
 * gets 0 dimensions. */
void tarn_fortran_join_runs(fortran_array *array);

/* Cuts an array whose runs are joined into `share` bytes for each element of `items`, and gives the strides of those
 * shares along the dimensions of `items`. False if a share has a gap, or the shares lie at uneven distances. */
bool tarn_fortran_strides_over(const fortran_array *array, int64_t share, const fortran_array *items, int64_t *strides);

/* Copy `size` bytes, which start at `offset` if the array is thought of as packed in array element order. */
void tarn_fortran_read(const fortran_array *array, int64_t offset, int64_t size, void *to);
void tarn_fortran_write(const fortran_array *array, int64_t offset, int64_t size, const void *from);

/* Memory without gaps that stands for the start of an array. */
typedef struct packed {
    void *data; /* null if nothing is needed, the array is unreadable, or the copy could not be allocated */
    void *copy; /* null if `data` is the array itself; the caller frees it */
} packed;

/* Room for the first `size` bytes, and the first `count` elements as they are now. Both join the array's runs. */
packed tarn_fortran_room_for(fortran_array *array, size_t size);
packed tarn_fortran_contents_of(fortran_array *array, size_t count);

#endif
