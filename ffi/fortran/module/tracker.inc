! Finding sampled items again. Indices and numbers count from 1.

pure integer(c_int64_t) function tarn_tracker_size(tracker)
    type(tarn_tracker), intent(in) :: tracker
    tarn_tracker_size = c_tracker_size(tracker%handle)
end function

subroutine tarn_tracker_free(tracker)
    type(tarn_tracker), intent(inout) :: tracker
    call c_tracker_free(tracker%handle)
    tracker%handle = c_null_ptr
end subroutine

!#for KIND in int32 int64
!#generic tarn_tracker_init
subroutine tracker_init_@KIND@(tracker, status)
    type(tarn_tracker), intent(out) :: tracker
    integer(@KIND@), intent(out) :: status
    status = check_compiler()
    if (status == TARN_OK) status = c_tracker_init(tracker%handle)
end subroutine

!#generic tarn_tracker_add
subroutine tracker_add_@KIND@(tracker, items, status)
    type(tarn_tracker), intent(inout) :: tracker
    type(tarn_item), intent(in), target :: items(:)
    integer(@KIND@), intent(out) :: status
    type(fortran_array) :: array
    call describe(items, array)
    status = glue_tracker_add(tracker%handle, array, size(items, kind=c_size_t))
end subroutine

!#generic tarn_tracker_find
elemental integer(c_int64_t) function tracker_find_@KIND@(tracker, id) result(number)
    type(tarn_tracker), intent(in) :: tracker
    integer(@KIND@), intent(in) :: id
    number = c_tracker_find(tracker%handle, id_of_@KIND@(id)) + 1
end function

!#for ID in int32 int64
!#generic tarn_tracker_scan
recursive subroutine tracker_scan_@ID@_@KIND@(tracker, ids, matches, status, id_offset, for_each)
    type(tarn_tracker), intent(in) :: tracker
    integer(@ID@), intent(in), target :: ids(..)
    type(tarn_match), allocatable, intent(out) :: matches(:)
    integer(@KIND@), intent(out) :: status
    integer(int64), intent(in), optional :: id_offset
    type(*), intent(in), target, optional :: for_each(..)
    type(fortran_batch) :: batch
    call describe_ids(batch, ids, id_offset, for_each)
    status = scan_into(tracker, batch, matches)
    if (.not. allocated(matches)) allocate (matches(0))
end subroutine

!#end
!#end
! Leaves `matches` unallocated after an error. One pass is enough unless the batch repeats an ID.
recursive integer(c_int32_t) function scan_into(tracker, batch, matches) result(status)
    type(tarn_tracker), intent(in) :: tracker
    type(fortran_batch), intent(in) :: batch
    type(tarn_match), allocatable, intent(out) :: matches(:)
    type(tarn_match), allocatable :: first_pass(:)
    integer(c_size_t) :: count
    integer :: failed
    allocate (first_pass(tarn_tracker_size(tracker)), stat=failed)
    if (failed == 0) then
        status = glue_tracker_scan(tracker%handle, batch, first_pass, size(first_pass, kind=c_size_t), count)
        if (status /= TARN_OK) return
        allocate (matches(count), stat=failed)
    end if
    if (failed /= 0) then
        status = c_fail(c_null_ptr, TARN_ERR_MEMORY, "there is no memory for the matches"//c_null_char)
    else if (count <= size(first_pass, kind=c_size_t)) then
        matches(:) = first_pass(:count)
    else
        status = glue_tracker_scan(tracker%handle, batch, matches, size(matches, kind=c_size_t), count)
    end if
end function
