! Arrays as the glue sees them.
!
! Every array argument is a `target` of assumed rank or shape and not `contiguous`, so it is passed where it lies. The
! public procedures must not be bind(c), although gfortran would then not copy a component such as atoms%energy: with
! bind(c), gfortran 12 crashes on w(indices), and passes a wrong address for a section of a pointer or an associate name
! that stands for a component. glue/records.h has the way round that copy.
!
! Whatever threads may call at once is `recursive`, since some compilers otherwise make local variables static.

recursive subroutine describe_optional(actual, array)
    type(*), intent(in), target, optional :: actual(..)
    type(fortran_array), intent(out) :: array
    array%dimensions = absent
    if (present(actual)) call describe(actual, array)
end subroutine

recursive subroutine describe_payloads(arrays, payloads, &
    payloads2, payloads3, payloads4, payloads5, payloads6, payloads7, payloads8, payloads9)
    type(fortran_array), intent(out) :: arrays(max_payload_arrays)
    type(*), intent(in), target, optional, dimension(..) :: payloads, &
        payloads2, payloads3, payloads4, payloads5, payloads6, payloads7, payloads8, payloads9
    call describe_optional(payloads, arrays(1))
!#for N in 2 3 4 5 6 7 8 9
    call describe_optional(payloads@N@, arrays(@N@))
!#end
end subroutine

! A batch that has nothing but its IDs and its block yet.
recursive subroutine describe_ids(batch, ids, id_offset, for_each, block)
    type(fortran_batch), intent(out) :: batch
    type(*), intent(in), target :: ids(..)
    integer(int64), intent(in), optional :: id_offset
    type(*), intent(in), target, optional :: for_each(..)
    type(tarn_block), intent(in), target, optional :: block
    batch%weights%dimensions = absent
    batch%count%dimensions = absent
    batch%payloads%dimensions = absent
    call describe(ids, batch%ids)
    call describe_optional(for_each, batch%records)
    batch%id_offset = 0
    if (present(id_offset)) batch%id_offset = id_offset
    batch%block = c_null_ptr
    if (present(block)) batch%block = c_loc(block)
end subroutine

! IDs are unsigned.
pure integer(c_int64_t) function id_of_int32(id)
    integer(int32), intent(in) :: id
    id_of_int32 = modulo(int(id, c_int64_t), 2_c_int64_t**32)
end function

pure integer(c_int64_t) function id_of_int64(id)
    integer(int64), intent(in) :: id
    id_of_int64 = id
end function

! A number that does not fit becomes one that is no rank, kernel or status either.
pure integer(c_int32_t) function narrowed(number)
    integer(int64), intent(in) :: number
    integer(int64), parameter :: largest = huge(0_c_int32_t)
    narrowed = int(max(-largest, min(number, largest)), c_int32_t)
end function
