! Checkpoints as parts in memory.

!#for STATUS:SUFFIX in int32: int64:_int64
!#generic tarn_checkpoint_save
subroutine tarn_checkpoint_save@SUFFIX@(sampler, part, status)
    type(tarn_sampler), intent(in) :: sampler
    type(tarn_part), intent(out), target :: part
    integer(@STATUS@), intent(out) :: status
    allocate (part%bytes(c_checkpoint_size(sampler%handle)), stat=status)
    if (status /= 0) then
        status = c_fail(sampler%handle, TARN_ERR_MEMORY, "there is no memory for the checkpoint"//c_null_char)
    else
        status = c_checkpoint_save(sampler%handle, start_of(part), size(part%bytes, kind=c_size_t))
    end if
end subroutine

!#generic tarn_checkpoint_load
subroutine tarn_checkpoint_load@SUFFIX@(sampler, parts, status)
    type(tarn_sampler), intent(inout) :: sampler
    type(tarn_part), intent(in), target :: parts(:)
    integer(@STATUS@), intent(out) :: status
    type(c_ptr) :: starts(size(parts))
    integer(c_size_t) :: sizes(size(parts))
    integer :: i
    sizes = 0
    do i = 1, size(parts)
        starts(i) = start_of(parts(i))
        if (allocated(parts(i)%bytes)) sizes(i) = size(parts(i)%bytes, kind=c_size_t)
    end do
    status = c_checkpoint_load(sampler%handle, starts, sizes, size(parts, kind=c_size_t))
end subroutine

!#end
! Null for a part without bytes.
type(c_ptr) function start_of(part)
    type(tarn_part), intent(in), target :: part
    start_of = c_null_ptr
    if (.not. allocated(part%bytes)) return
    if (size(part%bytes, kind=c_size_t) > 0) start_of = c_loc(part%bytes)
end function
