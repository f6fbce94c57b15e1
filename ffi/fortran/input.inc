! Feeding the stream. batch.inc has the typed entry points.

subroutine insert_batch(sampler, batch, status)
    type(tarn_sampler), intent(inout) :: sampler
    type(tarn_batch), intent(in) :: batch
    integer, intent(out) :: status
    type(tarn_batch) :: complete
    complete = batch
    complete%struct_size = c_sizeof(batch)
    status = c_insert(sampler%handle, complete)
end subroutine

subroutine tarn_select(sampler, status)
    type(tarn_sampler), intent(inout) :: sampler
    integer, intent(out) :: status
    status = c_select(sampler%handle)
end subroutine

subroutine process_batch(sampler, batch, status)
    type(tarn_sampler), intent(inout) :: sampler
    type(tarn_batch), intent(in) :: batch
    integer, intent(out) :: status
    call insert_batch(sampler, batch, status)
    call tarn_select(sampler, status)
end subroutine

! Adds IDs and payloads to a batch that has its count and weights. A scalar for ids is the first ID.
! The library is told of a mismatch, so that the next select reports it on all ranks.
subroutine insert_arrays(sampler, batch, ids, status, payloads)
    type(tarn_sampler), intent(inout) :: sampler
    type(tarn_batch), intent(inout) :: batch
    type(*), intent(in), contiguous, target :: ids(..)
    integer, intent(out) :: status
    type(*), intent(in), contiguous, target, optional :: payloads(..)
    integer(c_int32_t), pointer :: first32
    integer(c_int64_t), pointer :: first64
    character(160) :: problem

    problem = ""
    if (rank(ids) > 0) then
        batch%ids = address(ids)
        batch%id_type = merge(TARN_U32, TARN_U64, element_size(ids) == 4)
        if (size(ids, kind=c_int64_t) /= batch%count) then
            write (problem, "(i0, a, i0, a)") size(ids, kind=c_int64_t), " IDs for ", batch%count, " items"
        end if
    else if (element_size(ids) == 4) then
        call c_f_pointer(address(ids), first32)
        batch%first_id = iand(int(first32, c_int64_t), maskr(32, c_int64_t)) ! unsigned, as in an array
    else
        call c_f_pointer(address(ids), first64)
        batch%first_id = first64
    end if
    if (present(payloads)) then
        batch%payloads = address(payloads)
        if (bytes_in(payloads) /= batch%count * c_payload_size(sampler%handle)) then
            write (problem, "(i0, a, i0, a, i0)") bytes_in(payloads), " bytes of payloads for ", batch%count, &
                " items with payload_size ", c_payload_size(sampler%handle)
        end if
    end if
    if (batch%count < 0) write (problem, "(a, i0)") "the count is ", batch%count

    if (problem == "") then
        call insert_batch(sampler, batch, status)
    else
        status = c_fail_insert(sampler%handle, trim(problem)//c_null_char)
    end if
end subroutine
