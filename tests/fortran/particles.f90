! Resampling in one call. Two types show that each module made from the include file adds to one generic name.
module walker_resampling
    use populations, only: tarn_particle => walker
    include "tarn_particles.inc"
end module

! A type with a procedure and a private component, as an object-oriented code has them.
module sites
    implicit none
    type :: site
        character(5) :: name = ""
        logical, private :: hidden = .true.
        real :: weight = 1
    contains
        procedure :: is_named
    end type
contains
    elemental logical function is_named(self, name)
        class(site), intent(in) :: self
        character(*), intent(in) :: name
        is_named = self%hidden .and. self%name == name
    end function
end module

module site_resampling
    use sites, only: tarn_particle => site
    include "tarn_particles.inc"
end module

module particles
    use populations
    use site_resampling
    use sites
    use walker_resampling
    implicit none
    private
    public :: test_particles

    type(walker) :: one
    type(walker), allocatable :: walkers(:)
contains
    subroutine test_particles()
        integer(int32) :: goal, scale, placement
        integer :: cut
        do cut = 0, everyone, 8
            do goal = TARN_EQUALIZE, TARN_THIN
                do scale = TARN_PLAIN_WEIGHTS, TARN_LOG_WEIGHTS
                    placement = merge(TARN_STAY, TARN_IN_ORDER, mod(cut / 8 + scale, 2) == 0)
                    call populate(cut, tarn_resampling(size=merge(9, 41, goal == TARN_THIN), goal=goal, scale=scale, &
                        placement=placement))
                    call allocatable_array()
                    call array_with_room()
                end do
            end do
        end do
        call without_weights()
        call a_second_type()
        call errors()
        call levels_of_real32()
        call no_memory()
        call tarn_resampler_free(resampler)
    end subroutine

    subroutine check_offspring(offspring, what)
        type(walker), intent(in) :: offspring(:)
        character(*), intent(in) :: what
        call check_outcome(what)
        call check(size(offspring) == outcome%local_size, what//": the size")
        call check(all(is_copy_of(offspring, expected_parents())), what//": the parents")
    end subroutine

    subroutine allocatable_array()
        if (allocated(walkers)) deallocate (walkers)
        if (n > 0) allocate (walkers(-n:-1), source=whole(low:high))
        call tarn_resample_particles(resampler, walkers, how, status, tarn_component(one, one%weight), outcome)
        call check_offspring(walkers, "an allocatable array")
        call check(all(walkers%weight == expected_weight(walkers%id)), "weights of real64")
        call check(all(walkers%short_weight == whole(walkers%id)%short_weight), "the other component")
    end subroutine

    subroutine array_with_room()
        type(walker) :: bank(2, 45)
        integer :: count
        bank(2, :n) = whole(low:high)
        count = n
        call tarn_resample_particles(resampler, bank(2, :), count, how, status, outcome=outcome, &
            weight=tarn_component(bank(1, 1), bank(1, 1)%short_weight))
        call check_offspring(bank(2, :count), "an array with room")
        call check(all(bank(2, :count)%short_weight == real(expected_weight(bank(2, :count)%id), real32)), "real32")
        call check(all(bank(1, :)%id == 0) .and. all(bank(2, max(n, count) + 1:)%id == 0), "the rest of the array")
    end subroutine

    subroutine without_weights()
        integer(int64) :: count, long_status
        call populate(everyone, tarn_resampling(size=6, placement=TARN_IN_ORDER), equal=.true.)
        whole%weight = -7
        walkers = whole
        count = n
        call tarn_resample_particles(resampler, walkers, count, how, long_status, outcome=outcome)
        status = int(long_status)
        call check_offspring(walkers(:count), "no weights")
        call check(count == 3 .and. all(walkers%weight == -7), "no weight is read or set")
    end subroutine

    subroutine a_second_type()
        type(site), allocatable :: bank(:)
        type(site) :: any_site
        integer(int64) :: long_status
        any_site%name = "alike"
        allocate (bank(24 * my_rank), source=any_site)
        call tarn_resample_particles(resampler, bank, tarn_resampling(size=6, placement=TARN_FEWEST_MOVES), &
            long_status, tarn_component(any_site, any_site%weight))
        call check(long_status == TARN_OK .and. size(bank) == 3, "a second type")
        call check(all(bank%is_named("alike") .and. bank%weight == 4), "its components")
    end subroutine

    subroutine untouched(cause, text)
        integer(int32), intent(in) :: cause
        character(*), intent(in) :: text
        call failed(cause, text)
        call check(size(walkers) == n, text//": the size")
        call check(all(transfer(walkers, [0_int64]) == transfer(whole(low:high), [0_int64])), text//": the particles")
    end subroutine

    subroutine errors()
        type(tarn_component) :: weight, unset
        real(real64) :: pair(2)
        integer :: count
        call populate(14, tarn_resampling(size=22, placement=TARN_IN_ORDER))
        weight = tarn_component(one, one%weight)
        walkers = whole(low:high)
        count = n
        call tarn_resample_particles(resampler, walkers, count, how, status, weight, outcome)
        call untouched(TARN_ERR_ARGUMENT, "room for 10 particles, but the rank gets 11")
        call check(count == n .and. outcome%local_size == 11, "the count stays, and the outcome says what is needed")
        count = n + my_rank
        call tarn_resample_particles(resampler, walkers, count, how, status, weight)
        call untouched(TARN_ERR_ARGUMENT, "the count is 11 for particles(10)")
        count = -my_rank
        call tarn_resample_particles(resampler, walkers, count, how, status, weight)
        call untouched(TARN_ERR_ARGUMENT, "the count is -1")

        call tarn_resample_particles(resampler, walkers, how, status, &
            tarn_component(whole(1), whole(1 + my_rank)%weight))
        call untouched(TARN_ERR_ARGUMENT, "no part of a particle")
        call tarn_resample_particles(resampler, walkers, how, status, unset)
        call untouched(TARN_ERR_ARGUMENT, "no part of a particle")
        call tarn_resample_particles(resampler, walkers, how, status, tarn_component(pair(1), pair(1)))
        call untouched(TARN_ERR_ARGUMENT, "a type of 8 bytes")
        whole(everyone)%weight = -1
        walkers = whole(low:high)
        call tarn_resample_particles(resampler, walkers, how, status, weight)
        call untouched(TARN_ERR_WEIGHT, "index 9")
    end subroutine

    subroutine levels_of_real32()
        call populate(14, tarn_resampling(size=2))
        whole%short_weight = huge(0.0_real32) / 4
        walkers = whole(low:high)
        call tarn_resample_particles(resampler, walkers, how, status, tarn_component(one, one%short_weight))
        call untouched(TARN_ERR_WEIGHT, "outside the range of real32")

        how%size = 1000
        whole%short_weight = tiny(0.0_real32)
        whole(1)%short_weight = transfer(1_int32, 0.0_real32) ! the least subnormal number
        walkers = whole(low:high)
        call tarn_resample_particles(resampler, walkers, how, status, tarn_component(one, one%short_weight))
        call untouched(TARN_ERR_WEIGHT, "outside the range of real32")
        how%goal = TARN_THIN
        call tarn_resample_particles(resampler, walkers, how, status, tarn_component(one, one%short_weight))
        call worked("the level 0")
        call check(all(transfer(walkers, [0_int64]) == transfer(whole(low:high), [0_int64])), "the level 0")
    end subroutine

    ! Rank 0 alone is to get 2^53 bytes, which no address space holds.
    subroutine no_memory()
        integer(int64), allocatable :: copies(:)
        call populate(0, tarn_resampling(size=1))
        how%size = 2_int64**48
        deallocate (walkers)
        allocate (walkers(merge(2**17, 0, my_rank == 0)), source=whole(1))
        allocate (copies(size(walkers)))
        call tarn_resample_particles(resampler, walkers, how, status, tarn_component(one, one%weight))
        call failed(TARN_ERR_MEMORY, "no memory for the new particles")
        call check(size(walkers) == size(copies) .and. all(walkers%weight == whole(1)%weight), "the particles stay")
        call tarn_resample(resampler, how, copies, outcome, status)
        call check(status == TARN_OK .and. all(copies == 2_int64**31), "more copies than an int32 holds")
    end subroutine
end module
