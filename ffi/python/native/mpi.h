/* Stands in for MPI's header, so that tarn_mpi.h compiles without an MPI and serves whichever one mpi4py loads. Each
 * function and constant comes from glue_loaded_mpi. Define the type glue_handle first. */
#ifndef TARN_PYTHON_MPI_H
#define TARN_PYTHON_MPI_H

#include "glue.h"

typedef glue_handle MPI_Comm, MPI_Datatype, MPI_Errhandler, MPI_Op;
typedef void MPI_User_function(void *, void *, int *, MPI_Datatype *);

/* mpi4py does not tell the value of MPI_STATUS_IGNORE. So a call gets a real status, five times as long as MPI's. */
typedef struct {
    uint64_t room[20];
} MPI_Status;
#define MPI_STATUS_IGNORE (&(MPI_Status){{0}})

#define MPI_ERR_COUNT glue_loaded_mpi.numbers.ERR_COUNT
#define MPI_PROC_NULL glue_loaded_mpi.numbers.PROC_NULL
#define MPI_SUCCESS glue_loaded_mpi.numbers.SUCCESS

#define GLUE_HANDLE(name) ((glue_handle)glue_loaded_mpi.handles.name)
#define MPI_COMM_NULL GLUE_HANDLE(COMM_NULL)
#define MPI_COMM_WORLD GLUE_HANDLE(COMM_WORLD)
#define MPI_DATATYPE_NULL GLUE_HANDLE(DATATYPE_NULL)
#define MPI_ERRORS_RETURN GLUE_HANDLE(ERRORS_RETURN)
#define MPI_INT32_T GLUE_HANDLE(INT32_T)
#define MPI_MIN GLUE_HANDLE(MIN)
#define MPI_OP_NULL GLUE_HANDLE(OP_NULL)
#define MPI_UINT8_T GLUE_HANDLE(UINT8_T)

#define GLUE_FUNCTION(name, ...) ((int (*)(__VA_ARGS__))glue_loaded_mpi.functions.name)
#define MPI_Allgather GLUE_FUNCTION(Allgather, const void *, int, MPI_Datatype, void *, int, MPI_Datatype, MPI_Comm)
#define MPI_Allreduce GLUE_FUNCTION(Allreduce, const void *, void *, int, MPI_Datatype, MPI_Op, MPI_Comm)
#define MPI_Comm_dup GLUE_FUNCTION(Comm_dup, MPI_Comm, MPI_Comm *)
#define MPI_Comm_free GLUE_FUNCTION(Comm_free, MPI_Comm *)
#define MPI_Comm_get_errhandler GLUE_FUNCTION(Comm_get_errhandler, MPI_Comm, MPI_Errhandler *)
#define MPI_Comm_rank GLUE_FUNCTION(Comm_rank, MPI_Comm, int *)
#define MPI_Comm_set_errhandler GLUE_FUNCTION(Comm_set_errhandler, MPI_Comm, MPI_Errhandler)
#define MPI_Comm_size GLUE_FUNCTION(Comm_size, MPI_Comm, int *)
#define MPI_Comm_test_inter GLUE_FUNCTION(Comm_test_inter, MPI_Comm, int *)
#define MPI_Errhandler_free GLUE_FUNCTION(Errhandler_free, MPI_Errhandler *)
#define MPI_Finalized GLUE_FUNCTION(Finalized, int *)
#define MPI_Initialized GLUE_FUNCTION(Initialized, int *)
#define MPI_Op_create GLUE_FUNCTION(Op_create, MPI_User_function *, int, MPI_Op *)
#define MPI_Op_free GLUE_FUNCTION(Op_free, MPI_Op *)
#define MPI_Sendrecv                                                                                                   \
    GLUE_FUNCTION(Sendrecv, const void *, int, MPI_Datatype, int, int, void *, int, MPI_Datatype, int, int, MPI_Comm,  \
                  MPI_Status *)
#define MPI_Type_commit GLUE_FUNCTION(Type_commit, MPI_Datatype *)
#define MPI_Type_contiguous GLUE_FUNCTION(Type_contiguous, int, MPI_Datatype, MPI_Datatype *)
#define MPI_Type_free GLUE_FUNCTION(Type_free, MPI_Datatype *)
#define MPI_Type_size GLUE_FUNCTION(Type_size, MPI_Datatype, int *)

#endif
