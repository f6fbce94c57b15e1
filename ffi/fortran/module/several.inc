! Several samplers on the same ranks.

!#for STATUS in int32 int64
!#generic tarn_init_beside
subroutine init_beside_@STATUS@(other, config, sampler, status)
    type(tarn_sampler), intent(in) :: other
    type(tarn_config), intent(in) :: config
    type(tarn_sampler), intent(out) :: sampler
    integer(@STATUS@), intent(out) :: status
    status = check_compiler()
    if (status == TARN_OK) status = c_init_beside(other%handle, sized(config), sampler%handle)
end subroutine

!#generic tarn_select_many
subroutine select_many_@STATUS@(samplers, status)
    type(tarn_sampler), intent(inout) :: samplers(:)
    integer(@STATUS@), intent(out) :: status
    type(c_ptr) :: handles(size(samplers))
    handles = samplers%handle
    status = c_select_many(handles, size(handles, kind=c_size_t))
end subroutine

!#generic tarn_absorb
subroutine absorb_@STATUS@(into, from, status)
    type(tarn_sampler), intent(inout) :: into
    type(tarn_sampler), intent(in) :: from
    integer(@STATUS@), intent(out) :: status
    status = c_absorb(into%handle, from%handle)
end subroutine

!#end
