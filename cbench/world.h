/* This process's place in MPI_COMM_WORLD, and the two ways in which a run fails. */
#ifndef CBENCH_WORLD_H
#define CBENCH_WORLD_H

#include <stddef.h>

int world_rank(void);
int world_ranks(void);
/* Collective: the largest value of any rank. */
double world_max(double own);

/* For a failure that all ranks know of: rank 0 prints it, and all leave with `status`. */
void fail_together(int status, const char *format, ...) __attribute__((noreturn, format(printf, 2, 3)));
/* For a failure that other ranks may not know of: prints it and aborts the job with status 1. */
void fail_alone(const char *format, ...) __attribute__((noreturn, format(printf, 1, 2)));

/* Zeroed. Ends the job if there is no room. */
void *allocate(size_t count, size_t size);
/* The same, but not zeroed, and with its pages brought in. */
void *allocate_touched(size_t count, size_t size);

#endif
