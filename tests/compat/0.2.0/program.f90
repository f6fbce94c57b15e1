! Uses every procedure that release 0.2.0 added to the Fortran module, on two ranks. It writes two files.
program compat
    use, intrinsic :: iso_fortran_env, only: int32, int64, real32, real64
    use mpi_f08
    use tarn
    implicit none
    type :: atom
        integer(int32) :: id
        real(real32) :: charge
        real(real64) :: energy
    end type
    integer, parameter :: n = 100, k = 8
    integer(int64), parameter :: offset = 1000
    type(tarn_config), parameter :: config = tarn_config(k=k, seed=1, keys=TARN_KEYS_BY_ID, payload_size=12, feeders=2)
    type(tarn_sampler) :: sampler
    type(tarn_item), allocatable :: items(:), first(:)
    type(atom) :: atoms(n)
    integer :: rank, status, i

    call MPI_Init()
    call MPI_Comm_rank(MPI_COMM_WORLD, rank)
    atoms = [(atom(i, real(-i), i), i=rank * n + 1, rank * n + n)]
    call tarn_init(MPI_COMM_WORLD, config, sampler, status)
    call tarn_process_batch(sampler, atoms(1)%energy, atoms(1)%id, status, payloads=atoms(1)%energy, &
        payloads2=atoms(1)%charge, id_offset=offset, for_each=atoms)
    call check_sample("for_each")
    call feeders()
    call two_samplers()
    call files()
    call tracker_and_filter()
    call tarn_free(sampler)
    call MPI_Finalize()
    print "(a)", "all calls work"
contains
    subroutine check(condition, what)
        logical, intent(in) :: condition
        character(*), intent(in) :: what
        if (.not. condition .or. status /= TARN_OK) error stop what//": "//tarn_last_error(sampler)//tarn_last_error()
    end subroutine

    subroutine check_sample(what)
        character(*), intent(in) :: what
        real(real32) :: words(3, k)
        call check(tarn_size(sampler) == k, what)
        call tarn_gather_sample(sampler, TARN_ALL_RANKS, items, status, words)
        if (.not. allocated(first)) first = items
        call check(all(items%id == first%id .and. nint(words(3, :)) == offset - items%id), what)
    end subroutine

    subroutine feeders()
        type(tarn_feeder) :: feeder
        call tarn_reset(sampler, 1, status)
        call tarn_feeder_of(sampler=sampler, index=0, feeder=feeder, status=status)
        call tarn_feeder_insert(feeder, atoms(:50)%energy, atoms(:50)%id, status, atoms(:50)%energy, &
            atoms(:50)%charge, id_offset=offset)
        call tarn_feeder_of(sampler, 1, feeder, status)
        do i = 51, n
            if (tarn_offer(feeder=feeder, weight=atoms(i)%energy, id=offset + atoms(i)%id)) then
                call tarn_put_payload(feeder=feeder, payloads=atoms(i)%energy, payloads2=atoms(i)%charge)
            end if
        end do
        call tarn_select(sampler, status)
        call check_sample("feeders")
    end subroutine

    subroutine two_samplers()
        type(tarn_sampler) :: both(2)
        call tarn_reset(sampler, 1, status)
        both(1) = sampler
        call tarn_init_beside(other=sampler, config=config, sampler=both(2), status=status)
        do i = 1, 2
            call tarn_insert(both(i), atoms(i)%energy, atoms(i)%id, status, atoms(i)%energy, atoms(i)%charge, &
                id_offset=offset, for_each=atoms(i::2))
        end do
        call tarn_select_many(samplers=both, status=status)
        call tarn_absorb(into=sampler, from=both(2), status=status)
        call check_sample("a union")
        call tarn_free(both(2))
    end subroutine

    subroutine files()
        call tarn_save(sampler=sampler, path="compat.tarn", status=status)
        call tarn_reset(sampler, 1, status)
        call tarn_load(sampler=sampler, path="compat.tarn", status=status)
        call check_sample("a checkpoint file")
        call tarn_write(sampler=sampler, path="compat.csv", status=status, fields=[tarn_field("e", TARN_FIELD_F64), &
            tarn_field(name="q", type=TARN_FIELD_F32, count=1, offset=8)])
        call check(tarn_size(sampler) == k, "a table")
    end subroutine

    subroutine tracker_and_filter()
        type(tarn_tracker) :: tracker
        type(tarn_match), allocatable :: matches(:)
        type(tarn_filter) :: filter
        call tarn_tracker_init(tracker=tracker, status=status)
        call tarn_tracker_add(tracker=tracker, items=items, status=status)
        call check(tarn_tracker_size(tracker=tracker) == k, "a tracker")
        call check(tarn_tracker_find(tracker=tracker, id=items(k)%id) == k, "a number")
        call tarn_tracker_scan(tracker=tracker, ids=atoms(1)%id, matches=matches, status=status, id_offset=offset, &
            for_each=atoms)
        call check(size(matches) == count((items%id - offset - 1) / n == rank), "the matches")
        call check(all(offset + atoms(matches%index)%id == items(matches%number)%id), "their indices")
        call tarn_tracker_free(tracker=tracker)

        call tarn_get_filter(sampler=sampler, filter=filter, status=status)
        call check(all(tarn_filter_passes(filter=filter, weight=items%weight, id=items%id)), "the sample passes")
        call check(.not. all(tarn_filter_passes(filter, atoms%energy, offset + atoms%id)), "other items do not")
    end subroutine
end program
