! The tracker and the filter.
module tracking
    use world
    implicit none
    private
    public :: test_tracking
contains
    subroutine test_tracking()
        call tracker_finds_ids()
        call filter_keeps_the_sample()
    end subroutine

    subroutine tracker_finds_ids()
        type :: atom
            real(real64) :: energy
            integer(int32) :: id
        end type
        type(tarn_item), parameter :: items(4) = [tarn_item(5), tarn_item(2500), tarn_item(1025), &
            tarn_item(2_int64**32 - 1)]
        type(tarn_tracker) :: tracker
        type(tarn_match), allocatable :: matches(:)
        type(atom), allocatable :: atoms(:)
        integer(int64), allocatable :: cells(:, :)
        integer :: i
        call tarn_tracker_init(tracker, status)
        call tarn_tracker_add(tracker, items(3:1:-1), status)
        call tarn_tracker_add(tracker, items, status)
        call check(status == TARN_OK .and. tarn_tracker_size(tracker) == 4, "an ID is added once")
        call check(all(tarn_tracker_find(tracker, [1025_int32, 5_int32, 6_int32, -1_int32]) == [1, 3, 0, 4]), "numbers")

        allocate (atoms(3000))
        atoms%id = [(int(i, int32), i=1, 3000)]
        call tarn_tracker_scan(tracker, atoms%id, matches, status)
        call check_matches([5, 1025, 2500], [3, 1, 2], "a component")
        call tarn_tracker_scan(tracker, atoms(3000)%id, matches, status, for_each=atoms(3000:1:-1))
        call check_matches(3001 - [2500, 1025, 5], [2, 1, 3], "for_each backwards")
        call tarn_tracker_scan(tracker, atoms(:100)%id, matches, status, id_offset=1000_int64)
        call check_matches([25], [1], "id_offset")
        call tarn_tracker_scan(tracker, atoms(1:0)%id, matches, status)
        call check_matches([integer ::], [integer ::], "no IDs")

        allocate (cells(0:51, 60), source=5_int64)
        cells(1:50, :) = reshape(atoms%id, [50, 60])
        call tarn_tracker_scan(tracker, cells(1:50, :), matches, status)
        call check_matches([5, 1025, 2500], [3, 1, 2], "an interior")
        call tarn_tracker_scan(tracker, cells(51:0:-51, :), matches, status)
        call check_matches([(i, i=1, 120)], [(3, i=1, 120)], "more matches than tracked IDs")

        call tarn_tracker_free(tracker)
        call tarn_tracker_scan(tracker, cells, matches, status)
        call check(status == TARN_ERR_ARGUMENT .and. size(matches) == 0, "use after free")
        call check(index(tarn_last_error(), "tracker") > 0, "and its cause")
    contains
        subroutine check_matches(indices, numbers, what)
            integer, intent(in) :: indices(:), numbers(:)
            character(*), intent(in) :: what
            call check(status == TARN_OK .and. size(matches) == size(indices), what//": the number of matches")
            call check(all(matches%index == indices .and. matches%number == numbers), what)
        end subroutine
    end subroutine

    subroutine filter_keeps_the_sample()
        integer, parameter :: n = 4000
        type(tarn_config), parameter :: config = tarn_config(k=20, seed=4, keys=TARN_KEYS_BY_ID)
        type(tarn_item), allocatable :: expected(:)
        type(tarn_filter) :: filter
        real(real64) :: w(n)
        integer(int32) :: ids(n)
        logical :: passes(n)
        integer :: i
        ids = [(int(-my_rank * n - i, int32), i=1, n)]
        w = [(mod(i, 11), i=1, n)]
        call start(config)
        call tarn_process_batch(sampler, w, ids, status)
        expected = gathered(sampler)

        call start(config)
        call tarn_process_batch(sampler, w(:n / 2), ids(:n / 2), status)
        call tarn_get_filter(sampler, filter, status)
        call succeeded()
        passes = tarn_filter_passes(filter, w, ids)
        call check(all(passes .eqv. tarn_filter_passes(filter, real(w, real32), ids + 2_int64**32)), "all kinds agree")
        passes(:n / 2) = .false.
        call check(count(passes) < n / 50, "most items are ruled out")
        call tarn_process_batch(sampler, pack(w, passes), pack(ids, passes), status)
        call check(same(gathered(sampler), expected), "the survivors give the sample")
    end subroutine
end module
