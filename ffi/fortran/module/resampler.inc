! A resampler, its two steps and its plan. glue/resampler.c checks the arrays.

! As with a sampler, a failed init leaves the handle null, for which the library gives the cause.
function tarn_resampler_error(resampler) result(text)
    type(tarn_resampler), intent(in) :: resampler
    character(:), allocatable :: text
    call copy_string(c_resampler_error(resampler%handle), text)
end function

subroutine tarn_resampler_free(resampler)
    type(tarn_resampler), intent(inout) :: resampler
    call c_resampler_free(resampler%handle)
    resampler%handle = c_null_ptr
end subroutine

!#for WEIGHT in float double
!#generic tarn_copy_weight
elemental real(real64) function copy_weight_@WEIGHT@(how, outcome, parent) result(weight)
    type(tarn_resampling), intent(in) :: how
    type(tarn_outcome), intent(in) :: outcome
    real(c_@WEIGHT@), intent(in) :: parent
    weight = glue_copy_weight_@WEIGHT@(how, outcome, parent)
end function

!#end
!#for STATUS in int32 int64
!#for SEED in int32 int64
!#for NAME:TYPE:VALUE in int32:integer(int32): int64:integer(int64): f08:type(MPI_Comm):%MPI_VAL
!#generic tarn_resampler_init
subroutine resampler_init_@NAME@_@SEED@_@STATUS@(comm, seed, resampler, status)
    @TYPE@, intent(in) :: comm
    integer(@SEED@), intent(in) :: seed
    type(tarn_resampler), intent(out) :: resampler
    integer(@STATUS@), intent(out) :: status
    status = check_compiler()
    if (status == TARN_OK) status = glue_resampler_init(int(comm@VALUE@, c_int), int(seed, int64), resampler%handle)
end subroutine

!#end
!#generic tarn_resampler_init_local
recursive subroutine resampler_init_local_@SEED@_@STATUS@(seed, resampler, status)
    integer(@SEED@), intent(in) :: seed
    type(tarn_resampler), intent(out) :: resampler
    integer(@STATUS@), intent(out) :: status
    status = check_compiler()
    if (status == TARN_OK) status = c_resampler_init_local(int(seed, int64), resampler%handle)
end subroutine

!#end
!#generic tarn_resampler_fail
recursive subroutine resampler_fail_@STATUS@(resampler, cause, message, status)
    type(tarn_resampler), intent(inout) :: resampler
    integer(c_int32_t), intent(in) :: cause
    character(*), intent(in) :: message
    integer(@STATUS@), intent(out) :: status
    status = c_resampler_fail(resampler%handle, cause, trim(message)//c_null_char)
end subroutine

!#for COPIES in int32 int64
!#for WEIGHT in real32 real64
!#generic tarn_resample
recursive subroutine resample_@WEIGHT@_@COPIES@_@STATUS@(resampler, weights, how, copies, outcome, status, for_each)
    type(tarn_resampler), intent(inout) :: resampler
    real(@WEIGHT@), intent(in), target :: weights(..)
    type(tarn_resampling), intent(in) :: how
    integer(@COPIES@), intent(inout), target :: copies(:)
    type(tarn_outcome), intent(out) :: outcome
    integer(@STATUS@), intent(out) :: status
    type(*), intent(in), target, optional :: for_each(..)
    type(fortran_array) :: weight_array, records, numbers
    call describe(weights, weight_array)
    call describe_optional(for_each, records)
    call describe(copies, numbers)
    status = glue_resample(resampler%handle, weight_array, records, how, numbers, outcome)
end subroutine

!#end
!#generic tarn_resample
recursive subroutine resample_equal_@COPIES@_@STATUS@(resampler, how, copies, outcome, status)
    type(tarn_resampler), intent(inout) :: resampler
    type(tarn_resampling), intent(in) :: how
    integer(@COPIES@), intent(inout), target :: copies(:)
    type(tarn_outcome), intent(out) :: outcome
    integer(@STATUS@), intent(out) :: status
    type(fortran_array) :: weights, records, numbers
    weights%dimensions = absent
    records%dimensions = absent
    call describe(copies, numbers)
    status = glue_resample(resampler%handle, weights, records, how, numbers, outcome)
end subroutine

!#generic tarn_move
recursive subroutine move_@COPIES@_@STATUS@(resampler, copies, records, out, status)
    type(tarn_resampler), intent(inout) :: resampler
    integer(@COPIES@), intent(in), target :: copies(:)
    type(*), intent(in), target :: records(..)
    type(*), intent(inout), target :: out(..)
    integer(@STATUS@), intent(out) :: status
    type(fortran_array) :: numbers, from, to
    call describe(copies, numbers)
    call describe(records, from)
    call describe(out, to)
    status = glue_move(resampler%handle, numbers, from, to)
end subroutine

!#generic tarn_get_plan
recursive subroutine get_plan_@COPIES@_@STATUS@(resampler, copies, departures, arrivals, status)
    type(tarn_resampler), intent(inout) :: resampler
    integer(@COPIES@), intent(in), target :: copies(:)
    type(tarn_departure), allocatable, intent(out) :: departures(:)
    type(tarn_arrival), allocatable, intent(out) :: arrivals(:)
    integer(@STATUS@), intent(out) :: status
    type(fortran_array) :: numbers
    call describe(copies, numbers)
    status = plan_into(resampler, numbers, departures, arrivals)
    if (.not. allocated(departures)) allocate (departures(0), arrivals(0))
end subroutine

!#end
!#end
! Leaves the lists unallocated after an error. Their lengths are known only after a collective call. So the plan is
! asked for a second time, in place of which a rank can say that it has no memory for them.
recursive integer(c_int32_t) function plan_into(resampler, copies, departures, arrivals) result(status)
    type(tarn_resampler), intent(inout) :: resampler
    type(fortran_array), intent(inout) :: copies
    type(tarn_departure), allocatable, intent(out) :: departures(:)
    type(tarn_arrival), allocatable, intent(out) :: arrivals(:)
    type(tarn_departure), pointer :: listed_departures(:)
    type(tarn_arrival), pointer :: listed_arrivals(:)
    type(c_plan) :: plan
    integer(c_size_t) :: i
    integer :: failed
    status = glue_get_plan(resampler%handle, copies, plan)
    if (status /= TARN_OK) return
    allocate (departures(plan%departure_count), arrivals(plan%arrival_count), stat=failed)
    if (failed == 0) then
        status = glue_get_plan(resampler%handle, copies, plan)
    else
        status = c_resampler_fail(resampler%handle, TARN_ERR_MEMORY, "there is no memory for the plan"//c_null_char)
    end if
!#for LIST:PLACE in departure:index arrival:start
    if (status /= TARN_OK) then
        if (allocated(@LIST@s)) deallocate (@LIST@s)
    else if (plan%@LIST@_count > 0) then
        call c_f_pointer(plan%@LIST@s, listed_@LIST@s, [plan%@LIST@_count])
        do i = 1, plan%@LIST@_count
            @LIST@s(i) = listed_@LIST@s(i)
            @LIST@s(i)%@PLACE@ = listed_@LIST@s(i)%@PLACE@ + 1 ! Fortran counts from 1.
        end do
    end if
!#end
end function
