! Ordinary arrays that are easy to misread. Runs the case named by its argument, or all. It uses only what release
! 0.1.0 has, where each case fails. Rank 1 has no items, so that it learns of every error from rank 0.
program hard_inputs
    use world
    implicit none
    character(32) :: only
    type(tarn_item), allocatable :: items(:)
    integer :: i

    call get_command_argument(1, only)
    call begin_tests()
    if (wanted("associated_weights")) call associated_weights()
    if (wanted("associated_ids")) call associated_ids()
    if (wanted("associated_payloads")) call associated_payloads()
    if (wanted("associated_output")) call associated_output()
    if (wanted("assumed_size_output")) call assumed_size_output()
    if (wanted("assumed_size_input")) call assumed_size_input()
    if (wanted("transposed_payloads")) call transposed_payloads()
    if (wanted("transposed_output")) call transposed_output()
    if (wanted("negative_first_id")) call negative_first_id()
    if (wanted("large_interior")) call large_interior()
    call check(allocated(items), "there is a case "//only)
    call end_tests()
contains
    logical function wanted(name)
        character(*), intent(in) :: name
        wanted = only == "" .or. only == name
    end function

    ! Item i of 6 has the weight i and the payload (i, 10 i, 100 i).
    subroutine sample_six()
        real(real64) :: position(3, 6)
        position = reshape([(i, 10 * i, 100 * i, i=1, 6)], shape(position))
        call start(tarn_config(k=6, payload_size=24))
        if (my_rank == 0) call tarn_insert(sampler, [(real(i), i=1, 6)], 1, status, position)
        call tarn_select(sampler, status)
    end subroutine

    subroutine check_weights_equal_ids(count)
        integer, intent(in) :: count
        call tarn_select(sampler, status)
        call succeeded()
        items = gathered(sampler)
        call check(size(items) == count .and. all(items%weight == items%id), "each item has its weight and its ID")
    end subroutine

    subroutine associated_weights()
        real(real64) :: state(2, 6)
        state(1, :) = [(i, i=1, 6)]
        state(2, :) = 77
        call start(tarn_config(k=6))
        associate (e => state(1, :))
            if (my_rank == 0) call tarn_insert(sampler, e, 1, status)
        end associate
        call check_weights_equal_ids(6)
    end subroutine

    subroutine associated_ids()
        integer :: tags(2, 6)
        tags(1, :) = [(i, i=1, 6)]
        tags(2, :) = 77
        call start(tarn_config(k=6))
        associate (ids => tags(1, :))
            if (my_rank == 0) call tarn_insert(sampler, [(real(i), i=1, 6)], ids, status)
        end associate
        call check_weights_equal_ids(6)
    end subroutine

    subroutine associated_payloads()
        integer(int32) :: tags(2, 6), kept(6)
        tags(1, :) = [(int(i, int32), i=1, 6)]
        tags(2, :) = 77
        call start(tarn_config(k=6, payload_size=4))
        associate (tag => tags(1, :))
            if (my_rank == 0) call tarn_insert(sampler, [(real(i), i=1, 6)], 1, status, tag)
        end associate
        call tarn_select(sampler, status)
        call tarn_gather_sample(sampler, TARN_ALL_RANKS, items, status, kept)
        call succeeded()
        call check(size(items) == 6 .and. all(kept == items%id), "each item has its payload")
    end subroutine

    subroutine associated_output()
        real(real64) :: table(4, 6)
        table = 77
        call sample_six()
        associate (kept => table(1:3, :))
            call tarn_gather_sample(sampler, TARN_ALL_RANKS, items, status, kept)
        end associate
        call succeeded()
        call check(all(table(3, :) == 100 * items%id) .and. all(table(4, :) == 77), "only the section is written")
    end subroutine

    subroutine assumed_size_output()
        real(real64) :: kept(3, 6)
        call sample_six()
        call gather_into(kept)
    end subroutine

    subroutine gather_into(kept)
        real(real64), intent(inout) :: kept(3, *)
        call tarn_gather_sample(sampler, 0, items, status, kept)
        call refused("payloads(3,*)")
        call tarn_local_sample(sampler, items, status, kept)
        if (my_rank == 0) call check_error(sampler, status, TARN_ERR_ARGUMENT, "payloads(3,*)")
        call tarn_gather_sample(sampler, TARN_ALL_RANKS, items, status, kept(:, 1:6))
        call succeeded()
        call check(all(kept(2, 1:6) == 10 * items%id), "the section that the message asks for")
    end subroutine

    subroutine assumed_size_input()
        call start(tarn_config(k=6))
        call insert_from([1.0, 2.0, 3.0, 4.0], [1, 2, 3, 4])
        call check_weights_equal_ids(4)
    end subroutine

    subroutine insert_from(weights, ids)
        real, intent(in) :: weights(2, *)
        integer, intent(in) :: ids(*)
        if (my_rank == 0) call tarn_insert(sampler, weights, 1, status)
        call tarn_select(sampler, status)
        call refused("weights(2,*)")
        if (my_rank == 0) call tarn_insert(sampler, weights(:, 1:2), ids, status)
        call tarn_select(sampler, status)
        call refused("ids(*)")
        if (my_rank == 0) call tarn_insert(sampler, weights(:, 1:2), ids(1:4), status)
    end subroutine

    subroutine transposed_payloads()
        integer, parameter :: n = 1000
        real(real64) :: w(n), pos(n, 3)
        w = 1
        pos = 0
        call start(tarn_config(k=6, payload_size=24))
        if (my_rank == 0) call tarn_insert(sampler, w, 1, status, pos)
        call tarn_select(sampler, status)
        call refused("payloads(1000,3) for items(1000)")
        if (my_rank == 0) call tarn_insert(sampler, reshape(w, [20, 50]), 1, status, reshape(pos, [20, 50, 3]))
        call tarn_select(sampler, status)
        call refused("payloads(20,50,3) for items(20,50)")
        if (my_rank == 0) call tarn_insert(sampler, reshape(w, [20, 50]), 1, status, pos)
        call tarn_select(sampler, status)
        call refused("payloads(1000,3) for items(20,50)")
        items = gathered(sampler)
        call check(size(items) == 0, "nothing was taken in")
    end subroutine

    subroutine transposed_output()
        real(real64) :: kept(6, 3)
        call sample_six()
        call tarn_gather_sample(sampler, 0, items, status, kept)
        call refused("payloads(6,3)")
    end subroutine

    subroutine negative_first_id()
        real, parameter :: w(4) = [1.0, 2.0, 3.0, 4.0]
        call start(tarn_config(k=10))
        if (my_rank == 0) call tarn_insert(sampler, w, -2_int32, status)
        call tarn_select(sampler, status)
        call refused("4 IDs from -2")
        if (my_rank == 0) call tarn_insert(sampler, w, -2_int64, status)
        call tarn_select(sampler, status)
        call refused("4 IDs from -2")

        ! Where consecutive IDs are taken, they are those of the array.
        if (my_rank == 0) call tarn_insert(sampler, w(1:2), -2_int32, status)
        if (my_rank == 1) call tarn_insert(sampler, w(1:2), [-2_int32, -1_int32], status)
        if (my_rank == 0) call tarn_insert(sampler, w(3:4), -2_int64, status)
        if (my_rank == 1) call tarn_insert(sampler, w(3:4), [-2_int64, -1_int64], status)
        call tarn_select(sampler, status)
        items = gathered(sampler)
        associate (expected => [2_int64**32 - 2, 2_int64**32 - 1, -2_int64, -1_int64])
            call check(size(items) == 8 .and. all(items%id == expected(nint(items%weight))), "IDs are unsigned")
        end associate
    end subroutine

    ! A copy of any of the three arrays would take 15 MiB or more, on the stack under -Ofast.
    subroutine large_interior()
        integer(int32), parameter :: n = 2000
        real(real64), allocatable :: e(:, :)
        integer(int32), allocatable :: ids(:, :)
        real(real64) :: kept(100)
        integer(int64) :: before
        integer(int32) :: x, y
        allocate (e(0:n + 1, 0:n + 1), source=-1.0_real64)
        allocate (ids(0:n + 1, 0:n + 1), source=0_int32)
        do concurrent(y=1:n, x=1:n)
            ids(x, y) = (my_rank * n + y) * n + x
            e(x, y) = ids(x, y)
        end do
        call start(tarn_config(k=100, payload_size=8))
        before = peak_kibibytes()
        call tarn_process_batch(sampler, e(1:n, 1:n), ids(1:n, 1:n), status, e(1:n, 1:n))
        call check(peak_kibibytes() - before < 4096, "no array is copied")
        call check_weights_equal_ids(100)
        call tarn_gather_sample(sampler, TARN_ALL_RANKS, items, status, kept)
        call check(all(kept == items%id), "the payloads of an interior")
    end subroutine
end program
