! Tarn for Fortran: the C API of tarn.h on ordinary arrays. docs/fortran.md is the manual.
module tarn
    use, intrinsic :: iso_c_binding
    implicit none
    private

    public :: tarn_init, tarn_init_local, tarn_memory_required, tarn_reset, tarn_free
    public :: tarn_insert, tarn_select, tarn_process_batch
    public :: tarn_size, tarn_local_size, tarn_local_sample, tarn_gather_sample
    public :: tarn_estimate_total, tarn_estimate_items, tarn_checkpoint_save, tarn_checkpoint_load
    public :: tarn_get_stats, tarn_kernel_available, tarn_kernel_name, tarn_strerror, tarn_last_error, tarn_version

#include "header.inc"

    ! A handle: a copy names the same sampler.
    type, public :: tarn_sampler
        type(c_ptr) :: handle = c_null_ptr
    end type

    ! One rank's part of a checkpoint.
    type, public :: tarn_part
        integer(c_int8_t), allocatable :: bytes(:)
    end type

    ! Interoperable types with the same name and components are one type, so this is mpi_f08's without needing that
    ! module, which not every MPI has.
    type, bind(c) :: MPI_Comm
        integer(c_int) :: MPI_VAL
    end type

    interface tarn_init
        module procedure init_integer, init_f08
    end interface

    interface tarn_reset
        module procedure reset_i64, reset_i32
    end interface

    interface tarn_insert
        module procedure insert_batch, insert_f64_i64, insert_f64_i32, insert_f32_i64, insert_f32_i32, &
            insert_n64_i64, insert_n64_i32, insert_n32_i64, insert_n32_i32
    end interface

    interface tarn_process_batch
        module procedure process_batch, process_f64_i64, process_f64_i32, process_f32_i64, process_f32_i32, &
            process_n64_i64, process_n64_i32, process_n32_i64, process_n32_i32
    end interface

#include "c_api.inc"

contains

#include "lifecycle.inc"
#include "input.inc"
#include "batch_kinds.inc"
#include "results.inc"
#include "information.inc"

    ! Null for an empty or absent array.
    type(c_ptr) function address(array)
        type(*), intent(in), contiguous, target, optional :: array(..)
        address = c_null_ptr
        if (.not. present(array)) return
        if (size(array, kind=c_size_t) > 0) address = c_loc(array)
    end function

    integer(c_size_t) function bytes_in(array)
        type(*), intent(in) :: array(..)
        bytes_in = size(array, kind=c_size_t) * element_size(array)
    end function
end module
