! The structs of glue/array.h, glue/block.h, glue/batch.h and glue/ask.c, which explain the fields.

integer, parameter :: max_dimensions = 15, max_payload_arrays = 9, absent = -1

type, bind(c) :: fortran_array
    integer(c_int64_t) :: dimensions
    type(c_ptr) :: first
    integer(c_int64_t) :: element_size
    integer(c_int64_t) :: extents(max_dimensions)
    integer(c_int64_t) :: strides(max_dimensions)
end type

type, bind(c) :: fortran_list
    integer(c_int64_t) :: length = 0
    integer(c_int64_t) :: values(max_payload_arrays) = 0
end type

type, bind(c) :: fortran_batch
    type(fortran_array) :: weights, count, ids, records
    type(fortran_array) :: payloads(max_payload_arrays)
    integer(c_int64_t) :: id_offset
    type(c_ptr) :: block
end type

type, bind(c) :: fortran_question
    type(fortran_array) :: values, measure, groups, positions, edges, answers
    real(c_double) :: probability
    integer(c_int32_t) :: statistic
    logical(c_bool) :: has_probability
end type

! tarn_field of tarn.h.
type, bind(c) :: c_field
    type(c_ptr) :: name
    integer(c_size_t) :: offset
    integer(c_int32_t) :: type, count
end type

! tarn_plan of tarn.h.
type, bind(c) :: c_plan
    integer(c_size_t) :: struct_size
    type(c_ptr) :: departures
    integer(c_size_t) :: departure_count
    type(c_ptr) :: arrivals
    integer(c_size_t) :: arrival_count
end type

! For compiler_fault in descriptors.inc.
type :: short_record
    real(c_double) :: first = 0
end type

type, extends(short_record) :: longer_record
    real(c_double) :: second = 0
end type
