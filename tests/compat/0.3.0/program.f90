! Uses every procedure that release 0.3.0 added to the Fortran module, on two ranks. It writes a few files.
module walker_type
    use, intrinsic :: iso_fortran_env, only: real64
    implicit none
    type :: walker
        real(real64) :: position, weight
    end type
end module

module walker_resampling
    use walker_type, only: tarn_particle => walker
    include "tarn_particles.inc"
end module

program compat
    use, intrinsic :: iso_fortran_env, only: int32, int64, real64
    use mpi_f08
    use tarn
    use walker_type
    use walker_resampling
    implicit none
    ! Each rank has n by n cells of a grid of n by 2n. The sample has room for all, so its answers are exact.
    integer, parameter :: n = 4, k = 2 * n * n
    type(tarn_sampler) :: sampler
    type(tarn_resampler) :: resampler
    type(tarn_summary) :: summary
    integer :: rank, status, i

    call MPI_Init()
    call MPI_Comm_rank(MPI_COMM_WORLD, rank)
    call tarn_init(MPI_COMM_WORLD, tarn_config(k=k, seed=1, keys=TARN_KEYS_BY_ID, payload_size=16, &
        payload_tag=tarn_payload_tag(layout="x:f64,y:f64")), sampler, status)
    call frames()
    call questions()
    call tarn_free(sampler)
    call tarn_resampler_init(comm=MPI_COMM_WORLD, seed=1, resampler=resampler, status=status)
    call two_steps()
    call tarn_resampler_free(resampler=resampler)
    call tarn_resampler_init_local(seed=1, resampler=resampler, status=status)
    call particles()
    call tarn_resampler_free(resampler)
    call MPI_Finalize()
    print "(a)", "all calls work"
contains
    subroutine check(condition, what)
        logical, intent(in) :: condition
        character(*), intent(in) :: what
        if (.not. condition .or. status /= TARN_OK) error stop what//": "//tarn_last_error(sampler)
    end subroutine

    elemental logical function near(value, exact)
        real(real64), intent(in) :: value
        integer, intent(in) :: exact
        near = abs(value - exact) < 1d-9
    end function

    subroutine frames()
        type(tarn_field), parameter :: fields(2) = [tarn_field("x", TARN_FIELD_F64), tarn_field("y", TARN_FIELD_F64)]
        real(real64) :: e(0:n + 1, 0:n + 1), x(n), y(n)
        type(tarn_block) :: block
        type(tarn_feeder) :: feeder
        integer(int64) :: repeats
        logical :: exists
        integer :: step
        e = 2
        x = [(i, i=1, n)]
        y = x + rank * n
        block = tarn_block(global=[n, 2 * n], first=[1, rank * n + 1], last=[n, rank * n + n], along=[1, 2])
        do step = 1, 3
            call tarn_reset(sampler, step, status)
            call tarn_set_time(sampler=sampler, step=step, time=step / 4.0_real64, status=status)
            if (step == 1) call tarn_process_batch(sampler, e(1:n, 1:n), 0, status, x, y, block=block)
            if (step == 2) call tarn_insert(sampler, e(1:n, 1:n), 0, status, x, y, block=block)
            call tarn_feeder_of(sampler, 0, feeder, status)
            if (step == 3) call tarn_feeder_insert(feeder, e(1:n, 1:n), 0, status, x, y, block=block)
            call tarn_select(sampler, status)
            call tarn_write_points(sampler=sampler, path="compat.pvd", status=status, fields=fields, position="x,y")
            call check(tarn_size(sampler) == k, "a frame")
        end do
        inquire (file="compat_000003.vtp", exist=exists)
        call check(exists .or. rank /= 0, "a series")
        call tarn_get_summary(sampler=sampler, summary=summary, status=status)
        call check(summary%has_time == 1 .and. summary%step == 3 .and. near(4 * summary%time, 3), "the time")
        call check(summary%items_seen == k .and. near(summary%weight_seen, 2 * k), "the totals")
        call check(summary%weight_complete == 1, "the weight is complete")
        call tarn_count_repeats(sampler=sampler, repeats=repeats, status=status)
        call check(repeats == 0, "no repeats")
    end subroutine

    subroutine questions()
        real(real64), parameter :: edges(3) = [0.5_real64, 1.5_real64, 4.5_real64]
        type(tarn_item), allocatable :: items(:)
        type(tarn_answer) :: answer, two(2)
        real(real64) :: kept(2, k)
        call tarn_local_sample(sampler, items, status, kept)
        associate (x => kept(1, :size(items)), y => kept(2, :size(items)))
            call check(all(items%id == nint(x - 1 + n * (y - 1))), "the IDs of cells")
            call tarn_ask(sampler=sampler, statistic=TARN_MEAN, answer=answer, status=status, values=2 * x, &
                measure=items%weight)
            call check(near(answer%value, 5) .and. answer%items == k, "a mean")
            call check(all(near([answer%low, answer%high], 5)) .and. near(answer%standard_error, 0), "its interval")
            call tarn_ask(sampler=sampler, statistic=TARN_QUANTILE, groups=merge(1, 2, y < 4.5), answers=two, &
                status=status, values=y, probability=0.6_real64)
            call check(all(near(two%value, [3, 7])), "quantiles of groups")
            call tarn_ask(sampler=sampler, statistic=TARN_TOTAL, positions=x, edges=edges, answers=two, status=status)
            call check(all(near(two%value, [8, 24])), "a histogram")
        end associate

        call tarn_gather_sample(sampler, TARN_ALL_RANKS, items, status, kept)
        call tarn_ask_sample(summary=summary, items=items, statistic=TARN_RATIO, answer=answer, status=status, &
            values=items%weight)
        call check(near(answer%value, 2), "a ratio of a gathered sample")
        call tarn_ask_sample(summary, items, TARN_TOTAL, merge(1, 2, kept(2, :) < 1.5), two, status)
        call check(all(near(two%value, [4, 28])), "its groups")
        call tarn_ask_sample(summary, items, TARN_TOTAL, kept(1, :), edges, two, status)
        call check(all(near(two%value, [8, 24])), "its histogram")
    end subroutine

    ! The weights are whole multiples of the level, so the copies are certain: 1 and 1 on rank 0, and 3 and 3 on rank 1.
    subroutine two_steps()
        type(tarn_resampling), parameter :: how = tarn_resampling(size=8, generation=5, goal=TARN_EQUALIZE, &
            scheme=TARN_PIVOTAL, scale=TARN_PLAIN_WEIGHTS, placement=TARN_IN_ORDER)
        type(tarn_outcome) :: outcome
        type(tarn_departure), allocatable :: departures(:)
        type(tarn_arrival), allocatable :: arrivals(:)
        integer(int32) :: copies(2)
        integer :: moved(4)
        call tarn_resample(resampler=resampler, weights=[2.0, 2.0] + 4 * rank, how=how, copies=copies, &
            outcome=outcome, status=status)
        call check(all(copies == 1 + 2 * rank) .and. near(outcome%total, 16) .and. near(outcome%level, 2), "copies")
        call check(outcome%size == 8 .and. outcome%generation == 5, "the outcome")
        call check(outcome%local_size == 4 .and. outcome%first == 4 * rank, "its share")
        call check(near(tarn_copy_weight(how=how, outcome=outcome, parent=6.0_real64), 2), "a copy's weight")
        call tarn_move(resampler=resampler, copies=copies, records=[1, 2] + 2 * rank, out=moved, status=status)
        call check(all(moved == merge([1, 2, 3, 3], [3, 4, 4, 4], rank == 0)), "a move")
        call tarn_get_plan(resampler=resampler, copies=copies, departures=departures, arrivals=arrivals, status=status)
        call check(sum(departures%copies) == sum(copies) .and. sum(arrivals%copies) == 4, "a plan")

        call tarn_resample(resampler, tarn_resampling(size=2, goal=TARN_THIN, scheme=TARN_COMB), copies, outcome, &
            status)
        call check(sum(copies) == 1, "equal weights, thinned")
        call tarn_resampler_fail(resampler=resampler, cause=TARN_ERR_MEMORY, message="no room", status=status)
        if (status /= TARN_ERR_MEMORY) error stop "a failure"
        if (index(tarn_resampler_error(resampler=resampler), "no room") == 0) error stop "its message"
    end subroutine

    subroutine particles()
        type(walker), allocatable :: walkers(:)
        type(walker) :: one, bank(6)
        type(tarn_outcome) :: outcome
        integer :: used
        allocate (walkers, source=[walker(1, -1), walker(2, 3)])
        call tarn_resample_particles(resampler=resampler, particles=walkers, status=status, outcome=outcome, &
            how=tarn_resampling(size=4, scale=TARN_SIGNED_WEIGHTS, placement=TARN_FEWEST_MOVES), &
            weight=tarn_component(whole=one, part=one%weight))
        call check(all(near(walkers%weight, [-1, 1, 1, 1])) .and. near(outcome%total, 4), "signed particles")
        bank = walker(7, 0)
        used = 2
        call tarn_resample_particles(resampler=resampler, particles=bank, count=used, status=status, &
            how=tarn_resampling(size=6, scale=TARN_LOG_WEIGHTS, placement=TARN_STAY), &
            weight=tarn_component(one, one%weight))
        call check(used == 6 .and. all(near(3 * exp(bank%weight), 1)), "particles with room to spare")
    end subroutine
end program
