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
    call describe_payloads(arrays, payloads, &
        payloads2, payloads3, payloads4, payloads5, payloads6, payloads7, payloads8, payloads9)
    call glue_put_payload(feeder, arrays)
end subroutine
