! Feeders. tarn_offer is glue/feeder.c itself, so that an offer costs one call.

!#for STATUS in int32 int64
!#for INDEX in int32 int64
!#generic tarn_feeder_of
recursive subroutine feeder_of_@INDEX@_@STATUS@(sampler, index, feeder, status)
    type(tarn_sampler), intent(in) :: sampler
    integer(@INDEX@), intent(in) :: index
    type(tarn_feeder), intent(out) :: feeder
    integer(@STATUS@), intent(out) :: status
    status = glue_feeder_of(sampler%handle, int(index, int64), feeder)
end subroutine

!#end
!#end
!#generic tarn_put_payload
recursive subroutine tarn_put_payload(feeder, payloads, &
    payloads2, payloads3, payloads4, payloads5, payloads6, payloads7, payloads8, payloads9)
    type(tarn_feeder), intent(inout) :: feeder
    type(*), intent(in), target :: payloads(..)
    type(*), intent(in), target, optional, dimension(..) :: &
        payloads2, payloads3, payloads4, payloads5, payloads6, payloads7, payloads8, payloads9
    type(fortran_array) :: arrays(max_payload_arrays)
    procedure(describe_part_of_rank_0), pointer :: describe_scalar
    describe_scalar => describe_part_of_rank_0
    ! flang's own descriptors are those of C. It still copies one twice for a bind(c) interface, which would double the
    ! time of this call, so it calls the glue without one.
    if (is_flang) call c_f_procpointer(c_funloc(glue_locate_scalar), describe_scalar)

    if (rank(payloads) == 0) call describe_scalar(payloads, arrays(1))
    if (rank(payloads) > 0) call describe(payloads, arrays(1))
!#for N in 2 3 4 5 6 7 8 9
    arrays(@N@)%dimensions = absent
    if (present(payloads@N@)) then
        if (rank(payloads@N@) == 0) call describe_scalar(payloads@N@, arrays(@N@))
        if (rank(payloads@N@) > 0) call describe(payloads@N@, arrays(@N@))
    end if
!#end
    call glue_put_payload(feeder, arrays)
end subroutine

! As `describe`, without the search for the strides that takes most of its time.
recursive subroutine describe_part_of_rank_0(actual, array)
    type(*), intent(in), target :: actual(..)
    type(fortran_array), intent(inout) :: array
    call glue_locate_scalar(actual, array)
end subroutine
