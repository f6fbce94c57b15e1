! The filter of tarn_filter.h, on the host.

!#for STATUS in int32 int64
!#generic tarn_get_filter
subroutine get_filter_@STATUS@(sampler, filter, status)
    type(tarn_sampler), intent(in) :: sampler
    type(tarn_filter), intent(out) :: filter
    integer(@STATUS@), intent(out) :: status
    status = c_get_filter(sampler%handle, filter)
end subroutine

!#end
!#for WEIGHT in float double
!#for ID in int32 int64
!#generic tarn_filter_passes
elemental logical function passes_@WEIGHT@_@ID@(filter, weight, id) result(passes)
    type(tarn_filter), intent(in) :: filter
    real(c_@WEIGHT@), intent(in) :: weight
    integer(@ID@), intent(in) :: id
    passes = glue_passes_@WEIGHT@(filter, weight, id_of_@ID@(id))
end function

!#end
!#end
