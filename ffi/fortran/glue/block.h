/* A block of a global grid, whose cells get their IDs from their places in that grid. */
#ifndef TARN_FORTRAN_BLOCK_H
#define TARN_FORTRAN_BLOCK_H

#include "payloads.h"
#include "tarn.h"

enum { MAX_BLOCK_DIMENSIONS = 8 }; /* those of a tarn_grid */

/* An array of integers as the program gave it. If it is too long, only its length is whole. */
typedef struct fortran_list {
    int64_t length;
    int64_t values[MAX_PAYLOAD_ARRAYS];
} fortran_list;

/* tarn_block in module/tarn.inc. Indices and dimensions count from 1. */
typedef struct fortran_block {
    fortran_list global;      /* the extents of the grid */
    fortran_list first, last; /* the indices of the block's corners in the grid */
    fortran_list along;       /* the dimension of each payload array that is a coordinate, or 0 for a field */
} fortran_block;

/* Checks the block, and that it has the shape of `items`. Those then get the block's own dimensions. */
bool tarn_fortran_check_block(const fortran_block *block, fortran_array *items, message *problem);

/* The cells of the whole grid. This and the next function take a block that is checked and not empty. */
uint64_t tarn_fortran_grid_size(const fortran_block *block);

/* Writes the block's extents and steps of IDs, and gives the number of the grid's cells before the block's first. */
uint64_t tarn_fortran_place_block(const fortran_block *block, tarn_grid *grid);

#endif
