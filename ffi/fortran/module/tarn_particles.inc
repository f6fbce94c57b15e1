! tarn_resample_particles for particles of your own type. This file is the body of a module in free form:
!
!     module walker_resampling
!         use walker_type, only: tarn_particle => walker
!         include "tarn_particles.inc"
!     end module
use, intrinsic :: iso_c_binding, only: c_loc, c_null_ptr, c_ptr
use, intrinsic :: iso_fortran_env, only: int32, int64
use tarn, only: tarn_component, TARN_OK, tarn_outcome, tarn_resampler, tarn_resampling, tarn_private_generation
use tarn, only: tarn_private_count_offspring, tarn_private_make_offspring, tarn_private_replace_parents
implicit none
private

!#generics

contains

recursive integer(int32) function count_offspring(resampler, particles, count, how, next, weight, outcome) &
    result(status)
    type(tarn_resampler), intent(inout) :: resampler
    type(tarn_particle), intent(inout), target :: particles(:)
    integer(int64), intent(in) :: count
    type(tarn_resampling), intent(in) :: how
    type(tarn_private_generation), intent(out) :: next
    type(tarn_component), intent(in), optional :: weight
    type(tarn_outcome), intent(out), optional :: outcome
    type(c_ptr) :: starts(2)
    integer(int64) :: extent
    extent = size(particles, kind=int64)
    starts = c_null_ptr
    if (extent > 0) starts(1) = c_loc(particles(1))
    if (extent > 1) starts(2) = c_loc(particles(2))
    status = tarn_private_count_offspring(resampler, starts, extent, storage_size(particles, int64) / 8, count, how, &
        next, weight)
    if (present(outcome)) outcome = next%outcome
end function

!#for STATUS in int32 int64
!#generic tarn_resample_particles
recursive subroutine resize_@STATUS@(resampler, particles, how, status, weight, outcome)
    type(tarn_resampler), intent(inout) :: resampler
    type(tarn_particle), allocatable, intent(inout), target :: particles(:)
    type(tarn_resampling), intent(in) :: how
    integer(@STATUS@), intent(out) :: status
    type(tarn_component), intent(in), optional :: weight
    type(tarn_outcome), intent(out), optional :: outcome
    type(tarn_particle), allocatable, target :: offspring(:)
    type(tarn_particle) :: none(0)
    type(tarn_private_generation) :: next
    type(c_ptr) :: start
    integer :: failed
    if (allocated(particles)) then
        status = count_offspring(resampler, particles, size(particles, kind=int64), how, next, weight, outcome)
    else
        status = count_offspring(resampler, none, 0_int64, how, next, weight, outcome)
    end if
    if (status /= TARN_OK) return
    allocate (offspring(next%outcome%local_size), stat=failed)
    start = c_null_ptr
    if (failed == 0 .and. next%outcome%local_size > 0) start = c_loc(offspring(1))
    status = tarn_private_make_offspring(resampler%handle, next, start)
    if (status == TARN_OK) call move_alloc(offspring, particles)
end subroutine

!#for COUNT in int32 int64
!#generic tarn_resample_particles
recursive subroutine refill_@COUNT@_@STATUS@(resampler, particles, count, how, status, weight, outcome)
    type(tarn_resampler), intent(inout) :: resampler
    type(tarn_particle), intent(inout), target :: particles(:)
    integer(@COUNT@), intent(inout) :: count
    type(tarn_resampling), intent(in) :: how
    integer(@STATUS@), intent(out) :: status
    type(tarn_component), intent(in), optional :: weight
    type(tarn_outcome), intent(out), optional :: outcome
    type(tarn_private_generation) :: next
    integer(int64), parameter :: largest_count = huge(count)
    status = count_offspring(resampler, particles, int(count, int64), how, next, weight, outcome)
    if (status /= TARN_OK) return
    status = tarn_private_replace_parents(resampler%handle, next, min(size(particles, kind=int64), largest_count))
    if (status == TARN_OK) count = int(next%outcome%local_size, @COUNT@)
end subroutine

!#end
!#end
