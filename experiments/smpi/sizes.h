/* The bytes that a rank gives to Tarn's collectives: 64 to 8,192 for all-reductions, and a few words for all-gathers.
 */
#ifndef SMPI_SIZES_H
#define SMPI_SIZES_H

enum { ALL_REDUCE_SIZES = 8, ALL_GATHER_SIZES = 4 };

static inline int all_reduce_size(int index) { return 64 << index; }
static inline int all_gather_size(int index) { return 8 * (index + 1); }

#endif
