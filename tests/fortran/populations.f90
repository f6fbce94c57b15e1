! What the tests of resampling share: a population that both ranks know whole, and what the C API makes of it.
module populations
    use, intrinsic :: iso_c_binding, only: c_double, c_int32_t, c_int64_t
    use world
    implicit none
    integer, parameter :: everyone = 24, seed = 5

    type :: walker
        integer(int32) :: id = 0
        real(real32) :: short_weight = 0
        real(real64) :: position(2) = 0, weight = 0
    end type

    type(tarn_resampler) :: resampler
    type(tarn_resampling) :: how
    type(tarn_outcome) :: outcome, expected
    type(walker) :: whole(everyone)
    integer(int32) :: expected_copies(everyone)
    ! This rank holds whole(low:high), which are n items.
    integer :: low, high, n

    interface
        integer(c_int32_t) function resample_in_c(seed, weights, count, how, copies, outcome) bind(c)
            import
            integer(c_int64_t), value :: seed, count
            real(c_double), intent(in) :: weights(*)
            type(tarn_resampling), intent(in) :: how
            integer(c_int32_t), intent(out) :: copies(*)
            type(tarn_outcome), intent(out) :: outcome
        end function
    end interface
contains
    elemental logical function is_copy_of(child, id)
        type(walker), intent(in) :: child
        integer(int32), intent(in) :: id
        is_copy_of = child%id == id .and. all(child%position == [id, -id])
    end function

    ! Rank 0 gets the first `cut` items. Their weights are uneven, and the same in both kinds of real.
    subroutine populate(cut, options, equal)
        integer, intent(in) :: cut
        type(tarn_resampling), intent(in) :: options
        logical, intent(in), optional :: equal
        real(real64) :: weights(everyone)
        integer :: i
        how = options
        weights = [(mod(7 * i, 11)**3 / 64.0_real64, i=1, everyone)]
        if (how%scale /= TARN_PLAIN_WEIGHTS) weights(::3) = -weights(::3)
        if (present(equal)) weights = 1
        whole = [(walker(i, real(weights(i), real32), [i, -i], weights(i)), i=1, everyone)]
        low = merge(1, cut + 1, my_rank == 0)
        high = merge(cut, everyone, my_rank == 0)
        n = high - low + 1
        status = resample_in_c(int(seed, int64), weights, int(everyone, int64), how, expected_copies, expected)
        call check(status == TARN_OK, "the C call: "//tarn_last_error())
        call tarn_resampler_free(resampler)
        call tarn_resampler_init(communicator, seed, resampler, status)
        call worked("an init")
        how%generation = 1 ! so that each further call has the same result
    end subroutine

    ! The parents of this rank's copies, unless the placement is TARN_FEWEST_MOVES.
    function expected_parents() result(ids)
        integer(int32), allocatable :: ids(:)
        integer(int32) :: i, copy
        allocate (ids, source=[((i, copy=1, expected_copies(i)), i=1, everyone)])
        ids = ids(outcome%first + 1:outcome%first + outcome%local_size)
    end function

    ! The weight of a copy of that parent, by the definitions of the goals.
    elemental real(real64) function expected_weight(id) result(weight)
        integer(int32), intent(in) :: id
        logical :: signed
        signed = how%scale == TARN_SIGNED_WEIGHTS
        weight = expected%level
        if (how%goal == TARN_THIN) weight = max(weight, merge(abs(whole(id)%weight), whole(id)%weight, signed))
        if (signed) weight = sign(weight, whole(id)%weight)
    end function

    subroutine worked(what)
        character(*), intent(in) :: what
        call check(status == TARN_OK, what//": "//tarn_resampler_error(resampler))
    end subroutine

    subroutine check_outcome(what)
        character(*), intent(in) :: what
        call worked(what)
        call check(outcome%total == expected%total .and. outcome%level == expected%level, what//": total and level")
        call check(outcome%effective_size == expected%effective_size, what//": the effective size")
        call check(outcome%size == expected%size .and. outcome%generation == 1, what//": size and generation")
    end subroutine

    ! The last call has failed, with one text on all ranks.
    subroutine failed(cause, text)
        integer(int32), intent(in) :: cause
        character(*), intent(in) :: text
        character(:), allocatable :: message
        message = tarn_resampler_error(resampler)
        call check(status == cause .and. index(message, text) > 0, &
            "expected '"//text//"', got "//tarn_strerror(status)//": "//message)
        call check_ranks_agree(message)
    end subroutine
end module
