/* tests --list RANKS [--short]   names the tests for that many ranks, without starting MPI
 * tests NAME...                  runs them in order and prints "ok NAME" after each */
#include "runner.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "heap_spy.h"
#include "mpi_spy.h"

enum { MAX_TESTS = 512, MAX_RANKS = 8 };

typedef struct {
    const char *name;
    void (*body)(void);
    unsigned where;
} test;

static test tests[MAX_TESTS];
static size_t test_count;
static MPI_Comm leading[MAX_RANKS + 1];
int rank, ranks;

void register_test(const char *name, void (*body)(void), unsigned where) {
    CHECK(test_count < MAX_TESTS);
    tests[test_count++] = (test){name, body, where};
}

static uint64_t reduce(uint64_t value, MPI_Op operation) {
    uint64_t result;
    PMPI_Allreduce(&value, &result, 1, MPI_UINT64_T, operation, MPI_COMM_WORLD);
    return result;
}

uint64_t sum_over_ranks(uint64_t value) { return reduce(value, MPI_SUM); }
uint64_t max_over_ranks(uint64_t value) { return reduce(value, MPI_MAX); }
int same_on_all_ranks(uint64_t value) { return reduce(value, MPI_BAND) == reduce(value, MPI_BOR); }
MPI_Comm first_ranks(int count) { return leading[count]; }

void report(const char *format, ...) {
    if (rank != 0) return;
    va_list arguments;
    va_start(arguments, format);
    printf("   ");
    vprintf(format, arguments);
    printf("\n");
    va_end(arguments);
}

static void list(int rank_count, int native) {
    for (const test *t = tests; t < tests + test_count; t++) {
        if (t->where >> rank_count & 1 && (native || !(t->where & NATIVE))) puts(t->name);
    }
}

static void run(const char *name) {
    const test *t = tests;
    while (t < tests + test_count && strcmp(t->name, name) != 0) t++;
    CHECK_THAT(t < tests + test_count, "there is no test %s", name);
    double start = MPI_Wtime();
    t->body();
    CHECK_THAT(heap.held == 0, "%s leaked %zu bytes", name, (size_t)heap.held);
    CHECK_THAT(mpi.handles == 0, "%s leaked %d MPI handles", name, (int)mpi.handles);
    PMPI_Barrier(MPI_COMM_WORLD);
    if (rank == 0) printf("ok %s (%d ranks, %.2f s)\n", name, ranks, MPI_Wtime() - start);
    fflush(stdout);
    PMPI_Barrier(MPI_COMM_WORLD); /* so that a failure of the next test cannot swallow that line */
}

int main(int argc, char **argv) {
    if (argc > 2 && strcmp(argv[1], "--list") == 0) {
        list(atoi(argv[2]), argc == 3);
        return 0;
    }
    int threading;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_MULTIPLE, &threading);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    CHECK(threading == MPI_THREAD_MULTIPLE && ranks <= MAX_RANKS);
    for (int n = 1; n <= ranks; n++) MPI_Comm_split(MPI_COMM_WORLD, rank < n ? 0 : MPI_UNDEFINED, rank, &leading[n]);
    for (int i = 1; i < argc; i++) run(argv[i]);
    return MPI_Finalize();
}
