! Uses every procedure of the Fortran module of release 0.1.0, on two ranks.
program compat
    use, intrinsic :: iso_c_binding, only: c_loc
    use, intrinsic :: iso_fortran_env, only: int8, int32, int64, real32, real64
    use mpi_f08
    use tarn
    implicit none
    integer, parameter :: n = 100, k = 8
    type(tarn_config), parameter :: config = tarn_config(k=k, seed=1, keys=TARN_KEYS_BY_ID, payload_size=24)
    type(tarn_sampler) :: sampler
    type(tarn_item), allocatable :: items(:), first(:)
    real(real64), target :: w(n), x(3, n)
    integer(int32) :: ids(n)
    integer :: rank, status, i

    call MPI_Init()
    call MPI_Comm_rank(MPI_COMM_WORLD, rank)
    ids = [(rank * n + i, i=1, n)]
    w = ids
    x = spread(w, 1, 3)
    call tarn_init(comm=MPI_COMM_WORLD, config=config, sampler=sampler, status=status)
    call ways_in()
    call estimates()
    call restart()
    call information()
    call tarn_free(sampler=sampler)
    call uniform_and_local()
    call MPI_Finalize()
    print "(a)", "all calls work"
contains
    subroutine check(condition, what)
        logical, intent(in) :: condition
        character(*), intent(in) :: what
        if (.not. condition .or. status /= TARN_OK) error stop what//": "//tarn_last_error(sampler=sampler)
    end subroutine

    subroutine check_sample(what)
        character(*), intent(in) :: what
        real(real64) :: flat(3 * k)
        call check(tarn_size(sampler=sampler) == k, what)
        call tarn_gather_sample(sampler=sampler, root=TARN_ALL_RANKS, items=items, status=status, payloads=flat)
        if (.not. allocated(first)) first = items
        call check(all(items%id == first%id .and. nint(flat(3::3)) == items%id), what)
    end subroutine

    subroutine ways_in()
        call tarn_process_batch(sampler=sampler, weights=w, ids=ids, status=status, payloads=x)
        call check_sample("arrays")
        call tarn_reset(sampler=sampler, seed=1, status=status)
        call tarn_process_batch(sampler, reshape(real(w, real32), [10, 10]), int(ids(1), int64), status, [x])
        call check_sample("a grid of floats, and flat payloads")
        call tarn_reset(sampler, 1_int64, status)
        call tarn_insert(sampler=sampler, weights=w(1:n:2), ids=ids(1:n:2), status=status, payloads=x(:, 1:n:2))
        call tarn_insert(sampler, w(n:1:-2), int(ids(n:1:-2), int64), status, x(:, n:1:-2))
        call tarn_select(sampler=sampler, status=status)
        call check_sample("sections")
        call tarn_reset(sampler, 1, status)
        call tarn_insert(sampler=sampler, batch=tarn_batch(), status=status)
        call tarn_process_batch(sampler, tarn_batch(count=n, weights=c_loc(w), first_id=ids(1), payloads=c_loc(x)), &
            status)
        call check_sample("a struct")
    end subroutine

    subroutine estimates()
        type(tarn_estimate) :: whole, shared
        real(real64) :: kept(3, k)
        call tarn_estimate_items(items=items, values=items%weight, estimate=whole, status=status)
        call tarn_local_sample(sampler=sampler, items=items, status=status, payloads=kept)
        call check(size(items) == tarn_local_size(sampler=sampler), "the local sample")
        call tarn_estimate_total(sampler=sampler, values=kept(1, :size(items)), estimate=shared, status=status)
        call check(abs(shared%total / whole%total - 1) < 1d-12 .and. whole%standard_error > 0, "estimates")
    end subroutine

    subroutine restart()
        type(tarn_part) :: parts(1)
        call tarn_checkpoint_save(sampler=sampler, part=parts(1), status=status)
        call check(size(parts(1)%bytes) > 0, "a part")
        call tarn_reset(sampler, 1, status)
        call tarn_checkpoint_load(sampler=sampler, parts=parts, status=status)
        call check_sample("a restart")
    end subroutine

    subroutine information()
        type(tarn_stats) :: stats
        call tarn_get_stats(sampler=sampler, stats=stats, status=status)
        call check(stats%items_seen == n .and. tarn_kernel_available(kernel=stats%kernel), "counters")
        call check(tarn_kernel_name(kernel=TARN_KERNEL_PORTABLE) == "portable", "a kernel's name")
        call check(tarn_strerror(status=TARN_ERR_WEIGHT) /= tarn_strerror(TARN_OK), "the text of a status")
        call check(tarn_version() == TARN_VERSION_STRING, "the version")
    end subroutine

    subroutine uniform_and_local()
        type(tarn_config) :: own
        integer(int8), allocatable, target :: memory(:)
        call tarn_init(MPI_COMM_WORLD%MPI_VAL, tarn_config(k=k, sampling=TARN_UNIFORM), sampler, status)
        call tarn_insert(sampler=sampler, count=n, ids=ids, status=status)
        call tarn_process_batch(sampler, 10_int64**12, (rank + 1) * 10_int64**12, status)
        call check(tarn_size(sampler) == k, "counts")
        call tarn_free(sampler)

        own = tarn_config(k=k)
        allocate (memory(tarn_memory_required(config=own)))
        own%memory = c_loc(memory)
        own%memory_size = size(memory)
        call tarn_init_local(config=own, sampler=sampler, status=status)
        call tarn_process_batch(sampler, w, 0, status)
        call check(tarn_local_size(sampler) == k, "one process in the caller's memory")
        call tarn_free(sampler)
    end subroutine
end program
