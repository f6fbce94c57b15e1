/* The C half of the Python package. All that the library calls back is here, so no Python runs inside a call: it needs
 * no GIL, and no exception or signal handler can interrupt it. setup.py gives this header to cffi. */
#ifndef TARN_PYTHON_GLUE_H
#define TARN_PYTHON_GLUE_H

#include <tarn.h>

/* ---- arrays.c ---- */

/* A NumPy array that gives one field of each payload. Its elements count in the order of ravel(). */
typedef struct glue_column {
    const char *start;
    size_t offset, size; /* of the field in the payload */
    /* The others are 0 if the array has no gaps. */
    size_t element_size, dimensions;
    const uint64_t *extents;
    const int64_t *strides;
} glue_column;

/* The `fill` of a batch. `columns` is a list of glue_column that ends with a null `start`. */
void glue_fill(void *columns, uint64_t index, void *payload);

/* tarn_process_batch for packed doubles. `offset` is added to packed `ids`, or is the first ID if those are null. */
tarn_status glue_process_packed(tarn_sampler *sampler, const void *weights, uint64_t count, const void *ids,
                                uint64_t offset, glue_column *columns);

/* numpy.repeat(numpy.arange(count), copies), into `size` places. */
void glue_list_parents(const uint32_t *copies, size_t count, int64_t *parents, size_t size);

/* Replaces each parent's weight by that of its copy. */
void glue_copy_weights(const tarn_resampling *how, const tarn_outcome *outcome, double *weights, size_t count);

/* ---- mpi.c, int_handles.c and pointer_handles.c ---- */

typedef void (*glue_function)(void);

/* What tarn_mpi.h needs of MPI, under MPI's names. _mpi.py fills it in from the MPI that mpi4py has loaded. */
typedef struct glue_mpi {
    struct glue_mpi_functions {
        glue_function Allgather, Allreduce, Comm_dup, Comm_free, Comm_get_errhandler, Comm_rank, Comm_set_errhandler,
            Comm_size, Comm_test_inter, Errhandler_free, Finalized, Initialized, Op_create, Op_free, Sendrecv,
            Type_commit, Type_contiguous, Type_free, Type_size;
    } functions;
    struct glue_mpi_handles {
        uintptr_t COMM_NULL, COMM_WORLD, DATATYPE_NULL, ERRORS_RETURN, INT32_T, MIN, OP_NULL, UINT8_T;
    } handles;
    struct glue_mpi_numbers {
        int ERR_COUNT, PROC_NULL, SUCCESS;
    } numbers;
} glue_mpi;

extern glue_mpi glue_loaded_mpi;

typedef struct glue_connection {
    tarn_transport transport;
    uint64_t context[TARN_MAX_CONTEXT_SIZE / 8]; /* the transport's, until an init copies it */
    uintptr_t duplicate;                         /* the communicator that the transport uses and frees */
} glue_connection;

/* Collective: makes the transport of tarn_mpi.h. A handle is an int in MPICH and its kin, and a pointer in others. */
tarn_status glue_connect_int(uintptr_t comm, glue_connection *connection);
tarn_status glue_connect_pointer(uintptr_t comm, glue_connection *connection);

#endif
