! What a sample knows of itself.

! As with a path, the blanks that end the text are not part of it.
integer(c_int64_t) function tarn_payload_tag(layout)
    character(*), intent(in) :: layout
    tarn_payload_tag = c_payload_tag(trim(layout)//c_null_char)
end function

!#for STATUS in int32 int64
!#for STEP in int32 int64
!#for TIME in real32 real64
!#generic tarn_set_time
subroutine set_time_@STEP@_@TIME@_@STATUS@(sampler, step, time, status)
    type(tarn_sampler), intent(inout) :: sampler
    integer(@STEP@), intent(in) :: step
    real(@TIME@), intent(in) :: time
    integer(@STATUS@), intent(out) :: status
    status = set_time(sampler, int(step, c_int64_t), real(time, c_double))
end subroutine

!#end
!#end
!#generic tarn_get_summary
subroutine get_summary_@STATUS@(sampler, summary, status)
    type(tarn_sampler), intent(inout) :: sampler
    type(tarn_summary), intent(out) :: summary
    integer(@STATUS@), intent(out) :: status
    summary%struct_size = c_sizeof(summary)
    status = c_get_summary(sampler%handle, summary)
end subroutine

!#generic tarn_count_repeats
subroutine count_repeats_@STATUS@(sampler, repeats, status)
    type(tarn_sampler), intent(inout) :: sampler
    integer(c_int64_t), intent(out) :: repeats
    integer(@STATUS@), intent(out) :: status
    repeats = 0
    status = c_count_repeats(sampler%handle, repeats)
end subroutine

!#end
! The library's steps are unsigned, so it would take a negative one for a huge one, and refuse all that follow. The
! other ranks wait for this one's call, so it still makes one, with a time that the library refuses on all ranks.
integer(c_int32_t) function set_time(sampler, step, time) result(status)
    type(tarn_sampler), intent(inout) :: sampler
    integer(c_int64_t), intent(in) :: step
    real(c_double), intent(in) :: time
    integer(c_int64_t), parameter :: bits_of_a_quiet_nan = -1
    character(64) :: problem
    if (step >= 0) then
        status = c_set_time(sampler%handle, step, time)
    else
        status = c_set_time(sampler%handle, step, transfer(bits_of_a_quiet_nan, time))
        write (problem, "(a, i0, a)") "the step is ", step, ", but steps count from 0"
        if (status == TARN_ERR_ARGUMENT) status = c_fail(sampler%handle, status, trim(problem)//c_null_char)
    end if
end function
