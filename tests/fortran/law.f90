! Each way in from Fortran gives the exact distribution, on two ranks with two threads each.
!
! Twelve items arrive in two batches, so that the second meets a threshold. They have six classes, of weight 1 to 6.
! The classes of the two draws are counted, and compared with their exact probabilities by a chi-squared test. Each of
! the 12 tests has a false-alarm rate of 1e-6, and must reject a class whose weight is planted 30% too high.
program law
    use omp_lib, only: omp_get_thread_num
    use world
    implicit none
    integer, parameter :: classes = 6, trials = 6000
    real(real64), parameter :: limit = 89.95_real64 ! exceeded with probability 1e-6 at 35 degrees of freedom
    character(*), parameter :: ways(6) = [character(14) :: "offers", "feeder batches", "an interior", "for_each", &
        "a block", "feeder blocks"]
    real(real64), parameter :: fair(classes) = [1, 2, 3, 4, 5, 6]
    real(real64), parameter :: planted(classes) = [fair(:5), 1.3_real64 * fair(6)]

    type :: atom
        real(real64) :: energy
        integer(int64) :: class
    end type

    integer(int32) :: keys
    integer :: way
    real(real64) :: without_bias, with_bias

    call begin_tests()
    do keys = TARN_KEYS_JUMP, TARN_KEYS_BY_ID
        call start(tarn_config(k=2, keys=keys, payload_size=16, feeders=2))
        do way = 1, size(ways)
            without_bias = chi_squared(fair)
            with_bias = chi_squared(planted)
            if (my_rank == 0) print "(a, i2, 2f8.1)", ways(way), keys, without_bias, with_bias
            call check(without_bias < limit, "the distribution of "//ways(way))
            call check(with_bias > limit, "a planted bias shows in "//ways(way))
        end do
    end do
    call end_tests()
contains
    real(real64) function chi_squared(weights)
        real(real64), intent(in) :: weights(classes)
        real(real64) :: counts(classes, classes), expected
        type(tarn_item), allocatable :: items(:)
        type(atom) :: kept(2)
        integer :: trial, step, first, second
        counts = 0
        do trial = 1, trials
            call tarn_reset(sampler, way * trials + trial, status)
            do step = 0, 1
                call feed(weights, step)
                call tarn_select(sampler, status)
            end do
            call tarn_gather_sample(sampler, TARN_ALL_RANKS, items, status, kept)
            call succeeded()
            call check(all(kept%energy == items%weight .and. kept%class == mod(items%id, 10_int64)), "the payloads")
            counts(kept(1)%class, kept(2)%class) = counts(kept(1)%class, kept(2)%class) + 1
        end do
        chi_squared = 0
        do first = 1, classes
            do second = 1, classes
                expected = trials * probability(first, second)
                chi_squared = chi_squared + (counts(first, second) - expected)**2 / expected
            end do
        end do
    end function

    ! Each class has two items, and the first draw takes one away.
    real(real64) function probability(first, second)
        integer, intent(in) :: first, second
        real(real64), parameter :: total = 2 * sum(fair)
        probability = 2 * fair(first) / total * merge(1, 2, first == second) * fair(second) / (total - fair(first))
    end function

    ! Rank 0 has the classes 1 to 4, and rank 1 the others. An ID is 10 * step + class.
    subroutine feed(weights, step)
        real(real64), intent(in) :: weights(classes)
        integer, intent(in) :: step
        type(atom) :: atoms(4)
        real(real64) :: e(0:3, 2)
        integer(int64) :: class(0:3, 2), offset
        integer :: i, columns
        columns = 2 - my_rank
        offset = 10 * step
        e = -1
        class = 0
        do i = 1, 2 * columns
            atoms(i) = atom(weights(4 * my_rank + i), 4 * my_rank + i)
            e(2 - mod(i, 2), (i + 1) / 2) = atoms(i)%energy
            class(2 - mod(i, 2), (i + 1) / 2) = atoms(i)%class
        end do
        select case (ways(way))
        case ("an interior")
            associate (w => e(2:1:-1, :columns), ids => class(2:1:-1, :columns))
                call tarn_insert(sampler, w, ids, status, w, ids, id_offset=offset)
            end associate
        case ("for_each")
            call tarn_insert(sampler, atoms(1)%energy, atoms(1)%class, status, atoms(1)%energy, atoms(1)%class, &
                id_offset=offset, for_each=atoms(:2 * columns))
        case ("a block")
            call tarn_insert(sampler, e(1:2, :columns), offset + 1, status, e(1:2, :columns), &
                class(1:2, :columns), block=tarn_block([2, 3], [1, 1 + 2 * my_rank], [2, 2 + my_rank]))
        case default
            !$omp parallel do num_threads(2) schedule(static)
            do i = 1, 2
                call feed_from_thread(e(i, :columns), class(i, :columns), offset)
            end do
        end select
    end subroutine

    subroutine feed_from_thread(w, class, offset)
        real(real64), intent(in) :: w(:)
        integer(int64), intent(in) :: class(:), offset
        type(tarn_feeder) :: feeder
        integer :: i, status
        call tarn_feeder_of(sampler, omp_get_thread_num(), feeder, status)
        if (ways(way) == "offers") then
            do i = 1, size(w)
                if (tarn_offer(feeder, w(i), offset + class(i))) call tarn_put_payload(feeder, w(i), class(i))
            end do
        else if (ways(way) == "feeder blocks") then
            ! The classes lie on a grid of 2 by 3, of which this is a part of one row.
            i = omp_get_thread_num() + 1
            call tarn_feeder_insert(feeder, w, offset + 1, status, w, class, &
                block=tarn_block([2, 3], [i, 1 + 2 * my_rank], [i, 2 + my_rank], along=[0, 2]))
        else
            call tarn_feeder_insert(feeder, w, class, status, w, class, id_offset=offset)
        end if
    end subroutine
end program
