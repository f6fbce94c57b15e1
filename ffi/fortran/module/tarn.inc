! Tarn for Fortran: the C API of tarn.h on ordinary arrays. docs/fortran.md is the manual.
!
! Whatever takes a default integer exists for 32 and for 64 bits, so that one build of the module also serves programs
! that are compiled with a flag such as -fdefault-integer-8.
module tarn
use, intrinsic :: iso_c_binding
use, intrinsic :: iso_fortran_env, only: compiler_version, int8, int16, int32, int64, real32, real64
implicit none
private

public :: tarn_memory_required, tarn_free, tarn_size, tarn_local_size, tarn_last_error, tarn_version
public :: tarn_payload_tag, tarn_tracker_size, tarn_tracker_free
public :: tarn_resampler_error, tarn_resampler_free
public :: tarn_private_count_offspring, tarn_private_make_offspring, tarn_private_replace_parents

!#include header.inc

! A handle: a copy names the same sampler.
type, public :: tarn_sampler
    type(c_ptr) :: handle = c_null_ptr
end type

! One rank's part of a checkpoint.
type, public :: tarn_part
    integer(c_int8_t), allocatable :: bytes(:)
end type

! One thread's way into a sampler: `fortran_feeder` of glue/feeder.c.
type, bind(c), public :: tarn_feeder
    type(c_ptr) :: handle = c_null_ptr
    type(c_ptr), private :: place = c_null_ptr
    integer(c_size_t), private :: payload_size = 0
end type

! Handles, as tarn_sampler is.
!#for NAME in tracker resampler
type, public :: tarn_@NAME@
    type(c_ptr) :: handle = c_null_ptr
end type

!#end
! Where a real lies in a derived type: `fortran_component` of glue/particles.c. The function of that name makes one.
type, bind(c) :: tarn_component
    integer(c_int64_t), private :: offset = 0, size = 0, whole_size = 0
end type

! The struct of tarn_filter.h, whose fields are not for the caller.
type, bind(c), public :: tarn_filter
    integer(c_int64_t), private :: words(4) = 0
end type

! A column of a file. Without an offset it starts where the field before it ends.
integer(c_int64_t), parameter :: after_last_field = -1
type, public :: tarn_field
    character(128) :: name
    integer(c_int32_t) :: type
    integer(c_int32_t) :: count = 1
    integer(c_int64_t) :: offset = after_last_field
end type

! Interoperable types with the same name and components are one type, so this is mpi_f08's without needing that
! module, which not every MPI has.
type, bind(c) :: MPI_Comm
    integer(c_int) :: MPI_VAL
end type

logical, parameter :: is_gfortran = index(compiler_version(), "GCC") == 1
logical, parameter :: is_flang = index(compiler_version(), "flang version") > 0

! Integer kinds for known_shapes.inc, which says why they depend on the compiler.
integer, parameter :: twin_int32 = merge(int32, int8, is_gfortran), twin_int64 = merge(int64, int16, is_gfortran)
character(*), parameter :: wrong_integers = "the IDs must be int32 or int64, and so must the scalar status"//c_null_char

!#include glue_types.inc

! `fortran_block` of glue/block.h. The function of that name makes one.
type, bind(c) :: tarn_block
    type(fortran_list), private :: global, first, last, along
end type

! Not for programs: `fortran_generation` of glue/particles.c.
type, bind(c), public :: tarn_private_generation
    type(fortran_array), private :: parents
    type(tarn_component), private :: weight
    type(tarn_resampling), private :: how
    type(tarn_outcome) :: outcome
    type(c_ptr), private :: copies = c_null_ptr
end type

!#include c_api.inc
!#include glue_api.inc
!#include resampler_api.inc
!#generics

contains

!#include descriptors.inc
!#include arrays.inc
!#include lifecycle.inc
!#include checkpoints.inc
!#include blocks.inc
!#include input.inc
!#include feeders.inc
!#include filter.inc
!#include results.inc
!#include summary.inc
!#include questions.inc
!#include tracker.inc
!#include several.inc
!#include files.inc
!#include resampler.inc
!#include particles.inc
!#include information.inc
!#include known_shapes.inc
end module
