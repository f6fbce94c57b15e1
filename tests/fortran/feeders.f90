! Feeders and offers from OpenMP threads. With keys by ID they must give the sample of one plain insert.
module feeders
    !$ use omp_lib, only: omp_get_num_threads, omp_get_thread_num
    use world
    implicit none
    private
    public :: test_feeders

    integer, parameter :: n = 20000, k = 60, threads = 3
    type(tarn_item), allocatable :: expected(:)
    real(real64) :: w(n), position(3, n)
    integer(int32) :: ids(n)
contains
    subroutine test_feeders()
        integer :: i
        ids = [(int(my_rank * n + i, int32), i=1, n)]
        w = mod(ids, 23_int32)
        position = reshape([(ids(i) * [1, 2, 3], i=1, n)], shape(position))
        call threads_give_the_plain_sample(TARN_WEIGHTED)
        call threads_give_the_plain_sample(TARN_UNIFORM)
        call single_precision_and_ids()
        call parts_of_every_kind()
        call mistakes()
    end subroutine

    integer function this_thread()
        this_thread = 0
        !$ this_thread = omp_get_thread_num()
    end function

    subroutine compare(what)
        character(*), intent(in) :: what
        type(tarn_item), allocatable :: items(:)
        real(real64) :: kept(3, k)
        call tarn_gather_sample(sampler, TARN_ALL_RANKS, items, status, kept)
        call succeeded()
        call check(same(items, expected), what//": the sample")
        call check(all(kept(1, :) == items%id .and. kept(3, :) == 3 * items%id), what//": the payloads")
        call tarn_reset(sampler, 9, status)
    end subroutine

    subroutine threads_give_the_plain_sample(sampling)
        integer(int32), intent(in) :: sampling
        type(tarn_stats) :: stats
        integer :: half
        call start(tarn_config(k=k, seed=9, keys=TARN_KEYS_BY_ID, sampling=sampling, payload_size=24, feeders=threads))
        if (sampling == TARN_WEIGHTED) call tarn_process_batch(sampler, w, ids, status, position)
        if (sampling == TARN_UNIFORM) call tarn_process_batch(sampler, n, ids, status, position)
        expected = gathered(sampler)
        call compare("a plain insert")

        do half = 1, 2
            call offer_in_parallel(half, sampling == TARN_WEIGHTED)
            call tarn_select(sampler, status)
        end do
        call tarn_get_stats(sampler, stats, status)
        call check(stats%items_seen == n, "offers are counted")
        call compare("offers")

        call insert_in_parallel(sampling == TARN_WEIGHTED)
        call tarn_select(sampler, status)
        call compare("batches")
    end subroutine

    subroutine offer_in_parallel(first, weighted)
        integer, intent(in) :: first
        logical, intent(in) :: weighted
        type(tarn_feeder) :: feeder
        integer :: i, status
        !$omp parallel num_threads(threads) private(feeder, status)
        call tarn_feeder_of(sampler, this_thread(), feeder, status)
        call check(status == TARN_OK, "each thread has a feeder")
        !$ call check(omp_get_num_threads() == threads, "the threads run")
        !$omp do schedule(static, 7)
        do i = first, n, 2
            if (weighted) then
                if (tarn_offer(feeder, w(i), ids(i))) call tarn_put_payload(feeder, position(1, i), position(2:, i))
            else
                if (tarn_offer(feeder, ids(i))) call tarn_put_payload(feeder, position(:, i))
            end if
        end do
        !$omp end parallel
    end subroutine

    subroutine insert_in_parallel(weighted)
        logical, intent(in) :: weighted
        type(tarn_feeder) :: feeder
        integer :: i, status
        !$omp parallel num_threads(threads) private(feeder, status)
        call tarn_feeder_of(sampler, this_thread(), feeder, status)
        !$omp do schedule(dynamic)
        do i = 1, 40
            associate (x => position(1, i::40), yz => position(2:, i::40))
                if (weighted) call tarn_feeder_insert(feeder, w(i::40), ids(i::40), status, x, yz)
                if (.not. weighted) call tarn_feeder_insert(feeder, size(x), ids(i::40), status, x, yz)
            end associate
            call check(status == TARN_OK, "a feeder takes a batch")
        end do
        !$omp end parallel
    end subroutine

    ! The smallest and the largest float, the smallest normal one, and one between.
    subroutine single_precision_and_ids()
        real(real32), parameter :: floats(4) = [transfer(1_int32, 0.0_real32), huge(0.0_real32), tiny(0.0_real32), &
            0.1_real32]
        real(real64), parameter :: doubles(4) = floats
        type(tarn_feeder) :: feeder
        integer(int32) :: i
        call start(tarn_config(k=k))
        call tarn_feeder_of(sampler, 0, feeder, status)
        do i = 1, 4
            if (my_rank == 0) call check(logical(tarn_offer(feeder, floats(i), -i)), "a float is a candidate")
            if (my_rank == 1) call check(logical(tarn_offer(feeder, floats(i), 2_int64**32 - i)), "with a long ID too")
        end do
        call tarn_select(sampler, status)
        expected = gathered(sampler)
        call check(size(expected) == 8, "all floats are taken")
        call check(all(expected%weight == doubles(2_int64**32 - expected%id)), "floats and IDs, as in a batch")
    end subroutine

    ! All nine arguments: scalars of many sizes, and between them arrays with and without gaps.
    subroutine parts_of_every_kind()
        type :: pair
            integer(int32) :: first, second
        end type
        integer(int8), parameter :: byte(1) = 0
        type(tarn_feeder) :: feeder
        integer(int8) :: kept(64, 2)
        character(3) :: name
        name = "abc"
        call start(tarn_config(k=2, payload_size=64))
        call tarn_feeder_of(sampler, 0, feeder, status)
        if (tarn_offer(feeder, 1.0, my_rank)) call tarn_put_payload(feeder, 7_int8, name, 1.5_real32, w(5:1:-4), &
            pair(3, 4), (1.0_real64, 2.0_real64), ids(:0), [5_int32, 6_int32], -8_int64)
        call tarn_select(sampler, status)
        call tarn_local_sample(sampler, expected, status, kept)
        call succeeded()
        call check(all(kept(:, 1) == [7_int8, transfer(name, byte), transfer(1.5_real32, byte), &
            transfer([w(5), w(1)], byte), transfer([3_int32, 4_int32], byte), &
            transfer([1.0_real64, 2.0_real64], byte), transfer([5_int32, 6_int32], byte), transfer(-8_int64, byte)]), &
            "the bytes of nine parts")
    end subroutine

    subroutine mistakes()
        type(tarn_feeder) :: feeder
        real(real32) :: nan
        call start(tarn_config(k=k, payload_size=24, feeders=2))
        call tarn_feeder_of(sampler, 1, feeder, status)
        if (my_rank == 1) call tarn_put_payload(feeder, position(:, 1))
        call tarn_select(sampler, status)
        call refused("must follow a tarn_offer")
        if (tarn_offer(feeder, 1.0, my_rank)) call tarn_put_payload(feeder, position(:3 - my_rank, 1))
        call tarn_select(sampler, status)
        call refused("16 bytes of payloads")
        if (tarn_offer(feeder, 1.0, my_rank)) call tarn_put_payload(feeder, w(1), w(2), w(3), ids(:my_rank))
        call tarn_select(sampler, status)
        call refused("28 bytes of payloads")
        if (tarn_offer(feeder, 1.0, my_rank)) call tarn_put_payload(feeder, w(1), w(2), payloads9=ids(1))
        call tarn_select(sampler, status)
        call refused("20 bytes of payloads")
        call tarn_feeder_insert(feeder, w(:5), ids(:5 - my_rank), status, position(:, :5))
        call check((status == TARN_OK) .eqv. (my_rank == 0), "a feeder's own status")
        call tarn_select(sampler, status)
        call refused("4 IDs for 5 items")

        ! A signalling NaN, with traps on.
        nan = transfer(int(z"7fa00000", int32) + 0_int32 * int(my_rank, int32), nan)
        if (my_rank == 1) call check(.not. logical(tarn_offer(feeder, nan, 4711)), "NaN is no candidate")
        call tarn_select(sampler, status)
        call check_error(sampler, status, TARN_ERR_WEIGHT, "4711")

        call tarn_feeder_of(sampler, 1 + my_rank, feeder, status)
        call check((status == TARN_OK) .eqv. (my_rank == 0), "there is no third feeder")
        if (my_rank == 1) call check(index(tarn_last_error(), "no feeder 2") > 0, "the cause, on this thread")
        if (tarn_offer(feeder, 1.0, 1)) call tarn_put_payload(feeder, position(:, 1))
        call tarn_select(sampler, status)
        call refused("feeder 2")
    end subroutine
end module
