! Reading the compiler's array descriptors, and finding out whether that works. ../probe.f90 includes this file too, so
! it has no directives and does not call the library.

! `actual` must not be optional: gfortran gives some empty arrays a null address, and takes those for absent.
recursive subroutine describe(actual, array)
    type(*), intent(in), target :: actual(..)
    type(fortran_array), intent(out) :: array
    interface
        subroutine glue_locate(actual, probe, array) bind(c, name="tarn_fortran_locate")
            import
            type(*), intent(in), target :: actual(..)
            integer(c_int16_t), intent(in) :: probe(..)
            type(fortran_array), intent(inout) :: array
        end subroutine
    end interface
    ! glue/descriptor.c looks for the strides of this section of the probe, and gives the reasons for its numbers.
    integer, parameter :: probe_step = 1009, probe_height = 2017
    integer(c_int16_t), save :: probe(probe_height, 2, 1, 1, 1, 1) = 0
    integer :: i
    array%dimensions = rank(actual)
    do i = 1, rank(actual)
        array%extents(i) = size(actual, i, c_int64_t)
    end do
    call glue_locate(actual, probe(::probe_step, :, :, :, :, :), array)
end subroutine

! Describes a few known arrays, and gives blanks or the first thing that the compiler does wrong.
recursive character(64) function compiler_fault() result(fault)
    real(c_double), target :: table(5, 4)
    table = 0
    if (.not. reads_section(table(2:4:2, 4:1:-1))) then
        fault = "has array descriptors that Tarn cannot read" ! gfortran 8
    else if (.not. sees_assumed_size(table)) then
        fault = "takes an array of assumed size for an empty one" ! gfortran 9 to 11
    else if (.not. reads_polymorphic_array()) then
        fault = "gives a polymorphic array the wrong stride"
    else
        fault = ""
    end if
contains
    recursive logical function reads_section(section) result(right)
        real(c_double), intent(in), target :: section(:, :)
        type(fortran_array) :: array
        call describe(section, array)
        right = c_associated(array%first, c_loc(section(1, 1))) .and. array%element_size == 8
        right = right .and. all(array%extents(:2) == [2, 4]) .and. all(array%strides(:2) == [2 * 8, -5 * 8])
    end function

    recursive logical function sees_assumed_size(columns) result(right)
        real(c_double), intent(in), target :: columns(5, *)
        type(fortran_array) :: array
        call describe(columns, array)
        right = array%extents(2) == -1
    end function

    recursive logical function reads_polymorphic_array() result(right)
        type(longer_record) :: records(2)
        right = stride_of(records) == storage_size(records) / 8
    end function

    recursive integer(c_int64_t) function stride_of(records) result(stride)
        class(short_record), intent(in), target :: records(:)
        type(fortran_array) :: array
        call describe(records, array)
        stride = array%strides(1)
    end function
end function
