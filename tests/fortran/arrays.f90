! Weights, IDs and payloads in every form that the module takes.
module arrays
    use, intrinsic :: iso_c_binding, only: c_double, c_float, c_int32_t, c_loc, c_sizeof
    use world
    implicit none
    private
    public :: weighted_layouts, uniform_counts, payloads, wrong_lengths

    integer, parameter :: n = 600, k = 40

    type, bind(c) :: atom
        real(c_float) :: energy
        integer(c_int32_t) :: id
        real(c_double) :: mass
    end type

    type(tarn_item), allocatable :: expected(:)
contains
    function atoms_of_this_rank() result(atoms)
        type(atom) :: atoms(n)
        integer :: i
        atoms%id = [(int(my_rank * n + i, c_int32_t), i=1, n)]
        atoms%mass = 1 + mod(atoms%id, 13)
        atoms%energy = real(atoms%mass)
    end function

    subroutine start_comparing(config)
        type(tarn_config), intent(in) :: config
        call start(config)
        if (allocated(expected)) deallocate (expected)
    end subroutine

    ! Every sample since start_comparing equals the first.
    subroutine compare(what)
        character(*), intent(in) :: what
        call check_ok(sampler, status)
        if (.not. allocated(expected)) expected = gathered(sampler)
        call check(same(gathered(sampler), expected) .and. size(expected) == k, what)
        call tarn_reset(sampler, 7, status)
    end subroutine

    subroutine weighted_layouts()
        type(atom), target :: atoms(n)
        real(real64) :: table(3, n), reversed(n)
        integer(int64) :: ids(n)
        atoms = atoms_of_this_rank()
        ids = atoms%id
        table = -1
        table(2, :) = atoms%mass
        reversed = atoms(n:1:-1)%mass

        call start_comparing(tarn_config(k=k, seed=7, keys=TARN_KEYS_BY_ID))
        call tarn_process_batch(sampler, tarn_batch(count=n, weights=c_loc(atoms(1)%mass), first_id=ids(1), &
            weight_stride=c_sizeof(atoms(1))), status)
        call compare("a batch as in C")
        call check(all(expected%weight == 1 + mod(expected%id, 13_int64)), "each item has its weight")
        call tarn_process_batch(sampler, atoms%mass, atoms%id, status)
        call compare("components")
        call tarn_process_batch(sampler, atoms%energy, ids, status)
        call compare("single precision, long IDs")
        call tarn_process_batch(sampler, atoms%energy, atoms(1)%id, status)
        call compare("single precision, first ID")
        call tarn_process_batch(sampler, table(2, :), ids(1), status)
        call compare("a row")
        call tarn_process_batch(sampler, reversed(n:1:-1), ids, status)
        call compare("a negative stride")
        call tarn_process_batch(sampler, reshape(atoms%mass, [10, 6, 10]), ids(1), status)
        call compare("a grid")
        call tarn_insert(sampler, atoms%mass, ids, status)
        call tarn_insert(sampler, reversed(1:0), ids(1:0), status)
        call tarn_select(sampler, status)
        call compare("insert, an empty insert, select")
    end subroutine

    subroutine uniform_counts()
        type(atom) :: atoms(n)
        atoms = atoms_of_this_rank()
        call start_comparing(tarn_config(k=k, seed=7, sampling=TARN_UNIFORM))
        call tarn_process_batch(sampler, n, atoms%id, status)
        call compare("a count with IDs")
        call tarn_process_batch(sampler, n, int(atoms%id, int64), status)
        call compare("a count with long IDs")
        call tarn_process_batch(sampler, int(n, int64), atoms(1)%id, status)
        call compare("a long count")
        call tarn_process_batch(sampler, 2_int64**40, 2_int64**50, status)
        expected = gathered(sampler)
        call check(all(expected%id >= 2_int64**50) .and. any(expected%id > 2_int64**50 + 2_int64**32), "64 bits")
        call tarn_process_batch(sampler, -my_rank, 0, status)
        call check_error(sampler, status, TARN_ERR_ARGUMENT, "the count is -1")
    end subroutine

    subroutine payloads()
        type(atom) :: atoms(n), kept(k)
        type(tarn_item), allocatable :: items(:)
        real(real64) :: table(3, n), kept_table(3, k)
        integer :: count
        atoms = atoms_of_this_rank()

        call start(tarn_config(k=k, payload_size=storage_size(atoms) / 8))
        call tarn_process_batch(sampler, atoms%mass, atoms%id, status, atoms)
        call check_ok(sampler, status)
        call tarn_gather_sample(sampler, 1, items, status, kept)
        call check(status == TARN_OK .and. size(items) == k * my_rank, "only the root receives")
        if (my_rank == 1) call check(all(kept%id == items%id), "gathered structures")

        table = spread(real(atoms%id, real64), 1, 3)
        kept_table = 0
        call tarn_reset(sampler, 2_int64, status)
        call tarn_process_batch(sampler, atoms%mass, atoms%id, status, payloads=table(2:3, :))
        call tarn_local_sample(sampler, items, status, kept_table(1:2, :))
        count = size(items)
        call check(status == TARN_OK .and. count == tarn_local_size(sampler) .and. count > 0, "the local sample")
        call check(all(kept_table(2, :count) == items%id) .and. all(kept_table(3, :) == 0), "sections as payloads")
    end subroutine

    subroutine wrong_lengths()
        type(tarn_item), allocatable :: items(:)
        integer(int32) :: ids(3) = [1, 2, 3], kept(k)
        call start(tarn_config(k=k, payload_size=storage_size(ids) / 8))
        call tarn_process_batch(sampler, [1.0, 2.0, 3.0], ids(:3 - my_rank), status, ids)
        call check_error(sampler, status, TARN_ERR_ARGUMENT, "2 IDs for 3 items")
        call tarn_process_batch(sampler, [1.0, 2.0, 3.0], 1, status, ids(:3 - my_rank))
        call check_error(sampler, status, TARN_ERR_ARGUMENT, "8 bytes of payloads for 3 items")
        call tarn_process_batch(sampler, [1.0, 2.0, 1.0 - 2 * my_rank], 1, status, ids)
        call check_error(sampler, status, TARN_ERR_WEIGHT, "rank 1")
        call check(tarn_size(sampler) == 11, "the good batches and items are in")
        call tarn_gather_sample(sampler, 0, items, status, kept(:10))
        call check(status == TARN_ERR_ARGUMENT .and. size(items) == 0, "too little room for payloads")
        call tarn_free(sampler)
    end subroutine
end module
