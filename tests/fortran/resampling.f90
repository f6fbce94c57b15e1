! The two steps of a resampling, and the plan.
module resampling
    use populations
    implicit none
    private
    public :: test_resampling

    integer :: copies(everyone)
contains
    subroutine test_resampling()
        integer :: cut
        do cut = 0, everyone, 6
            call populate(cut, tarn_resampling(size=31, placement=TARN_IN_ORDER))
            call layouts_of_weights()
            call layouts_of_copies()
            call moves()
            call plan()
            call populate(cut, tarn_resampling(size=10), equal=.true.)
            call tarn_resample(resampler, how, copies(:n), outcome, status)
            call counted("no weights")
        end do
        call populate(6, tarn_resampling(size=9, goal=TARN_THIN, scale=TARN_SIGNED_WEIGHTS, scheme=TARN_COMB))
        call weights_of_copies()
        call populate(6, tarn_resampling(size=30, placement=TARN_IN_ORDER))
        call wrong_weights(whole%weight)
        call wrong_moves(whole%weight)
        call tarn_resampler_free(resampler)
    end subroutine

    subroutine counted(what)
        character(*), intent(in) :: what
        call check_outcome(what)
        call check(all(copies(:n) == expected_copies(low:high)), what//": the copies")
        copies = -1
    end subroutine

    subroutine layouts_of_weights()
        real(real64) :: w(n), halo(0:4, 0:n / 3 + 1), backwards(2, n)
        type(walker), target :: walkers(everyone)
        real(real32), pointer :: pointed(:)
        w = whole(low:high)%weight
        call tarn_resample(resampler, w, how, copies(:n), outcome, status)
        call counted("an array")
        call tarn_resample(resampler, real(2 * w / 2, real32), how, copies(:n), outcome, status)
        call counted("an expression of real32")
        call tarn_resample(resampler, abs(reshape(w, [1, 1, 2, 1, n / 2])), how, copies(:n), outcome, status)
        call counted("an expression of five dimensions")
        halo = -1
        halo(1:3, 1:n / 3) = reshape(w, [3, n / 3])
        call tarn_resample(resampler, halo(1:3, 1:n / 3), how, copies(:n), outcome, status)
        call counted("an interior")
        backwards = -1
        backwards(2, n:1:-1) = w
        call tarn_resample(resampler, backwards(2, n:1:-1), how, copies(:n), outcome, status)
        call counted("a reversed row")
        walkers(:n) = whole(low:high)
        call tarn_resample(resampler, walkers(:n)%weight, how, copies(:n), outcome, status)
        call counted("a component")
        call tarn_resample(resampler, walkers(1)%short_weight, how, copies(:n), outcome, status, for_each=walkers(:n))
        call counted("for_each")
        pointed => walkers(:n)%short_weight
        call through_a_pointer(pointed)
    end subroutine

    subroutine through_a_pointer(weights)
        real(real32), pointer, intent(in) :: weights(:)
        call tarn_resample(resampler, weights, how, copies(:n), outcome, status)
        call counted("a pointer to a component")
    end subroutine

    subroutine layouts_of_copies()
        integer(int32) :: short(2, n), ids(everyone)
        integer(int64) :: long(n), long_status
        type(walker), target :: walkers(n)
        integer(int32), pointer :: pointed(:)
        short = -1
        call tarn_resample(resampler, whole(low:high)%weight, how, short(2, :), outcome, status)
        copies(:n) = short(2, :)
        call counted("copies in a row")
        call check(all(short(1, :) == -1), "the other row")
        call tarn_resample(resampler, whole(low:high)%weight, how, long, outcome, long_status)
        call check(long_status == TARN_OK .and. all(long == short(2, :)), "copies of int64")
        pointed => walkers%id
        call tarn_resample(resampler, whole(low:high)%weight, how, pointed, outcome, status)
        call check(all(walkers%id == long .and. walkers%weight == 0), "copies behind a pointer to a component")

        call tarn_move(resampler, short(2, :), whole(low:high)%id, ids, status)
        call check(status == TARN_OK .and. all(ids(:outcome%local_size) == expected_parents()), "a move by a row")
        ids = 0
        call tarn_move(resampler, long, whole(low:high)%id, ids, long_status)
        call check(long_status == TARN_OK .and. all(ids(:outcome%local_size) == expected_parents()), "a move by int64")
    end subroutine

    subroutine moves()
        type(walker) :: walkers(everyone)
        real(real64) :: x(3, n), new_x(3, everyone)
        character(3) :: names(n), new_names(everyone)
        integer(int32), allocatable :: ids(:)
        integer :: m
        call tarn_resample(resampler, whole(low:high)%weight, how, copies(:n), outcome, status)
        m = int(outcome%local_size)
        call check(m == 16 - my_rank .or. m == 15 + my_rank, "the ranks are balanced")
        allocate (ids, source=expected_parents())

        call tarn_move(resampler, copies(:n), whole(low:high), walkers, status)
        call worked("a derived type")
        call check(all(is_copy_of(walkers(:m), ids)) .and. all(walkers(m + 1:)%id == 0), "a derived type")
        call tarn_move(resampler, copies(:n), whole(low:high), walkers(m:1:-1), status)
        call check(status == TARN_OK .and. all(is_copy_of(walkers(m:1:-1), ids)), "reversed")
        walkers = walker()
        call tarn_move(resampler, copies(:n), whole(low:high)%weight, walkers(:m)%weight, status)
        call check(status == TARN_OK .and. all(walkers(:m)%weight == whole(ids)%weight), "components")
        call check(all(walkers%id == 0 .and. walkers%position(2) == 0), "the other components")

        x = spread(whole(low:high)%id, 1, 3) * spread([1, 10, 100], 2, n)
        call tarn_move(resampler, copies(:n), -x, new_x, status)
        call check(status == TARN_OK .and. all(new_x(3, :m) == -100 * ids), "an expression of columns")
        new_x = 0
        call tarn_move(resampler, copies(:n), x(:2, :), new_x(2:, :), status)
        call check(status == TARN_OK .and. all(new_x(3, :m) == 10 * ids) .and. all(new_x(1, :) == 0), "with gaps")
        call tarn_move(resampler, copies(:n), reshape(x, [3, 2, n / 2]), new_x, status)
        call check(status == TARN_OK .and. all(new_x(1, :m) == ids), "items on a grid")
        names = "no"//achar(64 + whole(low:high)%id)
        call tarn_move(resampler, copies(:n), names, new_names, status)
        call check(status == TARN_OK .and. all(new_names(:m) == "no"//achar(64 + ids)), "strings")
    end subroutine

    ! The lists must describe the move that `moves` has checked.
    subroutine plan()
        type(tarn_departure), allocatable :: departures(:)
        type(tarn_arrival), allocatable :: arrivals(:)
        integer(int32), allocatable :: ids(:)
        integer(int64) :: place
        integer :: i
        call tarn_get_plan(resampler, copies(:n), departures, arrivals, status)
        call worked("a plan")
        do i = 1, n
            call check(sum(departures%copies, departures%index == i) == copies(i), "the copies of an item depart")
        end do
        allocate (ids, source=expected_parents())
        call check(sum(departures%copies, departures%rank == my_rank) == count(ids >= low .and. ids <= high), "stays")
        place = 1
        do i = 1, size(arrivals)
            associate (part => ids(place:place + arrivals(i)%copies - 1))
                call check(arrivals(i)%start == place, "an arrival starts after the one before")
                call check(all((part >= low .and. part <= high) .eqv. arrivals(i)%rank == my_rank), "the sender")
                call check(arrivals(i)%parents == 1 + count(part(2:) /= part(:size(part) - 1)), "the parents")
            end associate
            place = place + arrivals(i)%copies
        end do
        call check(place == size(ids) + 1, "all copies arrive")
    end subroutine

    subroutine weights_of_copies()
        call tarn_resample(resampler, whole(low:high)%weight, how, copies(:n), outcome, status)
        call counted("thinning")
        call check(all(tarn_copy_weight(how, outcome, whole%weight) == expected_weight(whole%id)), "real64")
        call check(all(tarn_copy_weight(how, outcome, whole%short_weight) == expected_weight(whole%id)), "real32")
    end subroutine

    ! In these two, only one rank is at fault where that is possible.
    subroutine wrong_weights(unknown)
        real(real64), intent(in) :: unknown(*)
        type(tarn_resampler) :: other
        copies = -1
        call tarn_resample(resampler, unknown(:n - my_rank), how, copies(:n), outcome, status)
        call failed(TARN_ERR_ARGUMENT, "copies(18) for weights(17)")
        call tarn_resample(resampler, unknown, how, copies(:n), outcome, status)
        call failed(TARN_ERR_ARGUMENT, "the size of weights(*) is unknown")
        call tarn_resample(resampler, whole(1 + my_rank)%weight, how, copies(:n), outcome, status, for_each=whole(:n))
        call failed(TARN_ERR_ARGUMENT, "not of the first")
        call tarn_resample(resampler, unknown(:n) - my_rank, how, copies(:n), outcome, status)
        call failed(TARN_ERR_WEIGHT, "the weight at index")
        call tarn_resample(resampler, unknown(:n), tarn_resampling(size=5 + my_rank), copies(:n), outcome, status)
        call failed(TARN_ERR_MISMATCH, "size")
        if (my_rank == 0) call tarn_resample(resampler, unknown(:n), how, copies(:n), outcome, status)
        if (my_rank == 1) call tarn_resampler_fail(resampler, TARN_ERR_MEMORY, "my own fault  ", status)
        call failed(TARN_ERR_MEMORY, "my own fault")
        call check(all(copies == -1), "nothing is written after an error")

        call tarn_resampler_init(communicator, my_rank, other, status)
        call check(status == TARN_ERR_MISMATCH .and. index(tarn_resampler_error(other), "seed") > 0, "two seeds")
        call tarn_resample(other, how, copies, outcome, status)
        call check(status == TARN_ERR_ARGUMENT, "a resampler whose init has failed")
    end subroutine

    subroutine wrong_moves(unknown)
        real(real64), intent(in) :: unknown(*)
        real(real64) :: w(n), out(everyone), rows(n, 3), new_rows(15, 3)
        real(real32) :: short_out(everyone)
        type(tarn_departure), allocatable :: departures(:)
        type(tarn_arrival), allocatable :: arrivals(:)
        w = unknown(low:high)
        rows = 1
        out = -1
        call tarn_move(resampler, copies(:n), w, out, status)
        call failed(TARN_ERR_ARGUMENT, "not from the last tarn_resample")
        call tarn_resample(resampler, w, how, copies(:n), outcome, status)
        call tarn_move(resampler, copies(:n - my_rank), w, out, status)
        call failed(TARN_ERR_ARGUMENT, "copies(17) is not from the last tarn_resample, which had 18 items")
        call tarn_move(resampler, copies(:n) + my_rank, w, out, status)
        call failed(TARN_ERR_ARGUMENT, "copies is not what")
        call tarn_move(resampler, copies(:n), w(:n - my_rank), out, status)
        call failed(TARN_ERR_ARGUMENT, "records(17) and out(24) for 18 items")
        call tarn_move(resampler, copies(:n), w, out(:15 - my_rank), status)
        call failed(TARN_ERR_ARGUMENT, "room for 14")
        call tarn_move(resampler, copies(:n), rows, new_rows, status)
        call failed(TARN_ERR_ARGUMENT, "the item must be the last index")
        call tarn_move(resampler, copies(:n), w, short_out, status)
        call failed(TARN_ERR_ARGUMENT, "one of out has 4")
        call tarn_move(resampler, copies(:n), w, out(1), status)
        call failed(TARN_ERR_ARGUMENT, "out()")
        call tarn_move(resampler, copies(:n), unknown, out, status)
        call failed(TARN_ERR_ARGUMENT, "the size of records(*) is unknown")
        call check(all(out == -1), "nothing is moved after an error")
        call tarn_get_plan(resampler, copies(:n - my_rank), departures, arrivals, status)
        call failed(TARN_ERR_ARGUMENT, "copies(17)")
        call check(size(departures) == 0 .and. size(arrivals) == 0, "the lists after an error")
        call tarn_move(resampler, copies(:n), w, out, status)
        call check(status == TARN_OK .and. all(out(:15) == unknown(expected_parents())), "a move after the errors")
    end subroutine
end module
