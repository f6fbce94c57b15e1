! Reading the sample, and estimating from it.

pure integer(c_int64_t) function tarn_size(sampler)
    type(tarn_sampler), intent(in) :: sampler
    tarn_size = c_size(sampler%handle)
end function

pure integer(c_int64_t) function tarn_local_size(sampler)
    type(tarn_sampler), intent(in) :: sampler
    tarn_local_size = c_local_size(sampler%handle)
end function

! Allocates count items, and gives how many of them there is room for, payloads included. With too little room the
! library still has to be called: it then fails on all ranks.
subroutine make_room(sampler, count, items, capacity, payloads)
    type(tarn_sampler), intent(in) :: sampler
    integer(c_int64_t), intent(in) :: count
    type(tarn_item), allocatable, intent(out) :: items(:)
    integer(c_size_t), intent(out) :: capacity
    type(*), intent(in), optional :: payloads(..)
    integer :: failed
    allocate (items(count), stat=failed)
    if (failed /= 0) allocate (items(0))
    capacity = size(items, kind=c_size_t)
    if (present(payloads) .and. c_payload_size(sampler%handle) > 0) then
        capacity = min(capacity, bytes_in(payloads) / c_payload_size(sampler%handle))
    end if
end subroutine

subroutine tarn_local_sample(sampler, items, status, payloads)
    type(tarn_sampler), intent(in) :: sampler
    type(tarn_item), allocatable, target, intent(out) :: items(:)
    integer, intent(out) :: status
    type(*), intent(inout), contiguous, target, optional :: payloads(..)
    integer(c_size_t) :: capacity, count
    call make_room(sampler, tarn_local_size(sampler), items, capacity, payloads)
    status = c_local_sample(sampler%handle, address(items), address(payloads), capacity, count)
    if (status /= TARN_OK) items = [tarn_item ::]
end subroutine

subroutine tarn_gather_sample(sampler, root, items, status, payloads)
    type(tarn_sampler), intent(inout) :: sampler
    integer, intent(in) :: root
    type(tarn_item), allocatable, target, intent(out) :: items(:)
    integer, intent(out) :: status
    type(*), intent(inout), contiguous, target, optional :: payloads(..)
    integer(c_size_t) :: capacity, count
    logical :: receives
    receives = root == TARN_ALL_RANKS .or. root == c_rank(sampler%handle)
    call make_room(sampler, merge(tarn_size(sampler), 0_c_int64_t, receives), items, capacity, payloads)
    status = c_gather_sample(sampler%handle, int(root, c_int), address(items), address(payloads), capacity, count)
    if (status /= TARN_OK) items = [tarn_item ::]
end subroutine

subroutine tarn_estimate_total(sampler, values, estimate, status)
    type(tarn_sampler), intent(inout) :: sampler
    real(c_double), intent(in) :: values(:)
    type(tarn_estimate), intent(out) :: estimate
    integer, intent(out) :: status
    status = c_estimate_total(sampler%handle, values, size(values, kind=c_size_t), estimate)
end subroutine

subroutine tarn_estimate_items(items, values, estimate, status)
    type(tarn_item), intent(in) :: items(:)
    real(c_double), intent(in) :: values(:)
    type(tarn_estimate), intent(out) :: estimate
    integer, intent(out) :: status
    status = TARN_ERR_ARGUMENT
    if (size(values) == size(items)) status = c_estimate_items(items, values, size(items, kind=c_size_t), estimate)
end subroutine
