/* Declaring tests, and what a test knows of its job. */
#ifndef RUNNER_H
#define RUNNER_H

#include "check.h"

/* Where a test runs. NATIVE ones are long or need the real FPU; a short run, as under Valgrind, leaves them out. */
enum { NATIVE = 1, ON_1 = 1 << 1, ON_2 = 1 << 2, ON_3 = 1 << 3, ON_8 = 1 << 8 };
enum { ON_NETWORK = 1 << 6 }; /* the six ranks of `make test-network` */
enum { ON_SEVERAL = ON_2 | ON_3 | ON_NETWORK, ON_FEW = ON_1 | ON_SEVERAL, ON_ALL = ON_FEW | ON_8 };

/* A test also fails if it leaves memory or MPI handles of Tarn's behind. */
#define TEST(name, where)                                                                                              \
    static void name(void);                                                                                            \
    __attribute__((constructor)) static void register_##name(void) { register_test(#name, name, where); }              \
    static void name(void)
void register_test(const char *name, void (*body)(void), unsigned where);

#define LENGTH(array) (sizeof(array) / sizeof *(array))
#define FOR_EACH(type, name, ...)                                                                                      \
    for (type name##_all[] = {__VA_ARGS__}, *name##_at = name##_all, name;                                             \
         name##_at < name##_all + LENGTH(name##_all) && (name = *name##_at, 1); name##_at++)

extern int rank, ranks; /* in MPI_COMM_WORLD */

/* These go past the MPI spy. */
uint64_t sum_over_ranks(uint64_t value);
uint64_t max_over_ranks(uint64_t value);
int same_on_all_ranks(uint64_t value);
/* The first `count` ranks get a communicator, which lives until the job ends; the others get MPI_COMM_NULL. */
MPI_Comm first_ranks(int count);

/* Prints a measured figure, on rank 0. */
void report(const char *format, ...) PRINTF_LIKE(1);

#endif
