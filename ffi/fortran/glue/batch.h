/* From the arguments of a Fortran insert to a batch for the library. Nothing is copied. */
#ifndef TARN_FORTRAN_BATCH_H
#define TARN_FORTRAN_BATCH_H

#include "block.h"
#include "payloads.h"
#include "tarn.h"

/* module/glue_types.inc has the same fields. */
typedef struct fortran_batch {
    fortran_array weights;
    fortran_array count;   /* a scalar, in place of the weights */
    fortran_array ids;     /* a scalar is the first ID */
    fortran_array records; /* the argument for_each */
    fortran_array payloads[MAX_PAYLOAD_ARRAYS];
    int64_t id_offset;
    const fortran_block *block; /* null if the items are no block of a grid */
} fortran_batch;

/* Points into itself and into the fortran_batch that it was made from. */
typedef struct checked_batch {
    tarn_batch batch;
    const tarn_private_grid *weights, *ids; /* null if the batch's stride describes the array */
    tarn_private_grid weight_grid, id_grid;
    tarn_grid block_grid;
    payload_source payloads;
} checked_batch;

bool tarn_fortran_check_batch(fortran_batch *arguments, size_t payload_size, checked_batch *out, message *problem);

/* Make the array the weights or the IDs of the batch. They give null if its stride will do, and otherwise `grid`. */
const tarn_private_grid *tarn_fortran_list_weights(fortran_array *weights, tarn_batch *batch, tarn_private_grid *grid);
const tarn_private_grid *tarn_fortran_list_ids(fortran_array *ids, int64_t offset, tarn_batch *batch,
                                               tarn_private_grid *grid);

#endif
