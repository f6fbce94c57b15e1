! Rank 1 has no items, and says so with arrays that gfortran describes just as it does those of assumed size. Runs the
! case named by its argument, or all.
program empty_ranks
    use world
    implicit none
    type :: atom
        real(real64) :: energy
        integer(int32) :: id
    end type

    character(32) :: only
    type(tarn_item), allocatable :: items(:)
    real(real64) :: w(6), position(3, 6)
    integer(int32) :: ids(6)
    integer :: n, i, cases = 0

    call get_command_argument(1, only)
    call begin_tests()
    n = 6 * (1 - my_rank)
    ids = [(int(i, int32), i=1, 6)]
    w = ids
    position = spread(w, 1, 3)
    if (wanted("weights")) call temporary_weights()
    if (wanted("grids")) call temporary_grids()
    if (wanted("ranges")) call ranges_that_end_early()
    if (wanted("null_addresses")) call null_addresses()
    if (wanted("ids_and_payloads")) call temporary_ids_and_payloads()
    if (wanted("feeder")) call temporaries_for_a_feeder()
    if (wanted("tracker")) call temporaries_for_a_tracker()
    if (wanted("results")) call results_and_checkpoints()
    if (wanted("assumed_size")) call assumed_size(w, position, ids)
    if (wanted("assumed_rank")) call assumed_rank(w(:n))
    if (wanted("negative_bounds")) call negative_bounds()
    if (wanted("pointers")) call pointers_to_components()
    if (wanted("wrong_types")) call wrong_types()
    call check(cases > 0, "there is a case "//only)
    call end_tests()
contains
    logical function wanted(name)
        character(*), intent(in) :: name
        wanted = only == "" .or. only == name
        if (wanted) cases = cases + 1
        if (wanted) call start(tarn_config(k=10))
    end function

    ! The last call has succeeded, and the sample is the six items of rank 0.
    subroutine holds_six(what)
        character(*), intent(in) :: what
        call check(status == TARN_OK, what//": "//tarn_last_error(sampler))
        items = gathered(sampler)
        call check(size(items) == 6 .and. all(items%weight == items%id), what)
        call tarn_reset(sampler, 1, status)
    end subroutine

    function first_weights(count)
        integer, intent(in) :: count
        real(real64) :: first_weights(count)
        first_weights = w(:count)
    end function

    subroutine temporary_weights()
        real(real64) :: m(6), v(6)
        integer(int64) :: long_status
        m = w / 2
        v = 2
        call tarn_process_batch(sampler, m(1:n) * v(1:n)**2 / 2, 1, status)
        call holds_six("an expression")
        call tarn_process_batch(sampler, real(w(:n), real32), 1_int64, long_status)
        status = int(long_status)
        call holds_six("the other kinds")
        call tarn_process_batch(sampler, sum(position(:, :n), 1) / 3, ids(:n), status)
        call holds_six("a sum")
        call tarn_process_batch(sampler, pack(w, w <= n), 1, status)
        call holds_six("pack")
        call tarn_process_batch(sampler, [(w(i), i=1, n)], 1, status)
        call holds_six("a constructor")
        call tarn_process_batch(sampler, w(ids(:n)), 1, status)
        call holds_six("a vector subscript")
        call tarn_process_batch(status=status, ids=1, weights=first_weights(n), sampler=sampler)
        call holds_six("a function's result, by keyword")
        call tarn_insert(sampler, abs(w(:n)), 1, status)
        call succeeded()
        call tarn_select(sampler, status)
        call holds_six("an insert")
    end subroutine

    subroutine temporary_grids()
        call tarn_process_batch(sampler, abs(reshape(w, [2, n / 2])), 1, status)
        call holds_six("two dimensions")
        call tarn_process_batch(sampler, abs(reshape(w, [1, 2, n / 2])), 1, status)
        call holds_six("three dimensions")
        call tarn_process_batch(sampler, abs(reshape(w, [3, 1, 2, n / 6])), 1, status)
        call holds_six("four dimensions")
    end subroutine

    subroutine ranges_that_end_early()
        real(real64), allocatable :: short(:)
        call tarn_process_batch(sampler, w(1:n - my_rank), ids(1:n - my_rank), status)
        call holds_six("the range 1:-1")
        call tarn_process_batch(sampler, abs(w(1:n - my_rank)), 1, status)
        call holds_six("an expression of that range")
        allocate (short(n - my_rank))
        short(:) = w(:n)
        call tarn_process_batch(sampler, short, 1, status)
        call holds_six("an array that was allocated with the size -1")
    end subroutine

    ! gfortran gives a temporary the address null if it sees at compile time that it is empty.
    subroutine null_addresses()
        type(atom) :: atoms(6)
        type(tarn_estimate) :: estimate
        type(tarn_tracker) :: tracker
        type(tarn_match), allocatable :: matches(:)
        atoms%energy = w
        atoms%id = ids
        call tarn_insert(sampler, 0, atoms(1:0)%id, status)
        call succeeded()
        if (n > 0) call tarn_process_batch(sampler, w, ids, status)
        if (n == 0) call tarn_process_batch(sampler, atoms(1:0)%energy, atoms(1:0)%id, status, atoms(1:0)%energy)
        call succeeded()
        if (n > 0) call tarn_estimate_total(sampler, w, estimate, status)
        if (n == 0) call tarn_estimate_total(sampler, atoms(1:0)%energy, estimate, status)
        call check(estimate%total == 21, "values at the address null")
        call holds_six("weights and IDs at the address null")
        call tarn_tracker_init(tracker, status)
        call tarn_tracker_add(tracker, items, status)
        call tarn_tracker_scan(tracker, atoms(1:0)%id, matches, status)
        call check(status == TARN_OK .and. size(matches) == 0, "a scan at the address null")
        call tarn_tracker_free(tracker)
    end subroutine

    subroutine temporary_ids_and_payloads()
        real(real64) :: kept(4, 6)
        call start(tarn_config(k=10, payload_size=32))
        call tarn_process_batch(sampler, abs(w(:n)), int(ids(:n), int64), status, 2 * position(:, :n), -w(:n))
        call succeeded()
        call tarn_gather_sample(sampler, TARN_ALL_RANKS, items, status, kept)
        call check(all(kept(3, :) == 2 * items%id .and. kept(4, :) == -items%id), "temporary payloads")
        call holds_six("temporary IDs")
        call start(tarn_config(k=10, payload_size=8, sampling=TARN_UNIFORM))
        call tarn_process_batch(sampler, n, abs(ids(:n)), status, -w(:n))
        call succeeded()
        call check(tarn_size(sampler) == 6, "temporaries beside a count")
    end subroutine

    subroutine temporaries_for_a_feeder()
        type(tarn_feeder) :: feeder
        call tarn_feeder_of(sampler, 0, feeder, status)
        call tarn_feeder_insert(feeder, abs(w(:n)), abs(ids(:n)), status)
        call check(status == TARN_OK, "a feeder: "//tarn_last_error())
        call tarn_select(sampler, status)
        call holds_six("a feeder")
    end subroutine

    subroutine temporaries_for_a_tracker()
        type(tarn_tracker) :: tracker
        type(tarn_match), allocatable :: matches(:)
        type(atom) :: atoms(6)
        atoms%id = ids
        call tarn_tracker_init(tracker, status)
        call tarn_tracker_add(tracker, [(tarn_item(i, 1, 1), i=1, n)], status)
        call check(status == TARN_OK .and. tarn_tracker_size(tracker) == n, "temporary items")
        call tarn_tracker_add(tracker, [tarn_item(7, 1, 1)], status)
        call tarn_tracker_scan(tracker, ids(:n) + 1_int32, matches, status)
        call check(status == TARN_OK .and. size(matches) == n, "an expression of IDs: "//tarn_last_error())
        call tarn_tracker_scan(tracker, int(reshape(ids, [2, n / 2]), int64), matches, status)
        call check(status == TARN_OK .and. size(matches) == n, "a grid of IDs: "//tarn_last_error())
        call tarn_tracker_scan(tracker, atoms(:n)%id, matches, status)
        call check(status == TARN_OK .and. size(matches) == n, "a component: "//tarn_last_error())
        call tarn_tracker_free(tracker)
    end subroutine

    subroutine results_and_checkpoints()
        type(tarn_estimate) :: estimate
        type(tarn_part) :: parts(1)
        type(atom) :: kept(6)
        call start(tarn_config(k=10, payload_size=8))
        call tarn_process_batch(sampler, w(:n), 1, status, w(:n))
        call tarn_local_sample(sampler, items, status, kept(:n)%energy)
        call check(status == TARN_OK .and. all(kept(:n)%energy == items%id), "a component as the local output")
        call tarn_estimate_total(sampler, 2 * items%weight, estimate, status)
        call check(status == TARN_OK .and. estimate%total == 42, "temporary local values")
        call tarn_gather_sample(sampler, 0, items, status, kept(1:n - my_rank)%energy)
        call check(status == TARN_OK .and. all(kept(:n)%energy == items%id), "an output that only the root has")
        call tarn_estimate_items([items], 2 * items%weight, estimate, status)
        call check(status == TARN_OK .and. estimate%total == 7 * n, "temporary items and values")

        call tarn_checkpoint_save(sampler, parts(1), status)
        call tarn_checkpoint_load(sampler, parts(1:1 - 2 * my_rank), status)
        call check_error(sampler, status, TARN_ERR_CHECKPOINT, "missing")
        call tarn_checkpoint_load(sampler, parts, status)
        call holds_six("a checkpoint whose second part has no items")
    end subroutine

    ! With the lower bound 0, gfortran's descriptors of these are those of empty temporaries, bit for bit.
    subroutine assumed_size(line, table, tags)
        real(real64), intent(in) :: line(0:*), table(0:2, 0:*)
        integer(int32), intent(in) :: tags(0:*)
        type(tarn_feeder) :: feeder
        type(tarn_tracker) :: tracker
        type(tarn_match), allocatable :: matches(:)
        call tarn_process_batch(sampler, line, 1, status)
        call refused("the size of weights(*) is unknown")
        call tarn_process_batch(sampler, table, 1, status)
        call refused("the size of weights(3,*) is unknown")
        call tarn_process_batch(sampler, w, tags, status)
        call refused("the size of ids(*) is unknown")
        call tarn_process_batch(sampler, line(0), 1, status, for_each=line)
        call refused("the size of for_each(*) is unknown")
        call tarn_feeder_of(sampler, 0, feeder, status)
        call tarn_feeder_insert(feeder, line, 1, status)
        call tarn_select(sampler, status)
        call refused("the size of weights(*) is unknown")
        call tarn_tracker_init(tracker, status)
        call tarn_tracker_scan(tracker, tags, matches, status)
        call check(status == TARN_ERR_ARGUMENT .and. index(tarn_last_error(), "ids(*)") > 0, "a scan of ids(0:*)")
        call tarn_tracker_free(tracker)
    end subroutine

    ! A caller's own wrapper may take any rank.
    subroutine assumed_rank(weights)
        real(real64), intent(in) :: weights(..)
        call tarn_process_batch(sampler, weights, 1, status)
        call holds_six("weights of assumed rank")
    end subroutine

    ! gfortran marks an assumed size with the upper bound -1, which these have too.
    subroutine negative_bounds()
        type(atom), allocatable :: atoms(:)
        real(real64), allocatable :: weights(:)
        integer(int32), allocatable :: tags(:)
        allocate (atoms(-n:-1), weights(-n:-1), tags(-n:-1))
        weights(:) = w(:n)
        tags(:) = ids(:n)
        atoms%energy = weights
        call tarn_process_batch(sampler, weights, tags, status)
        call holds_six("bounds that end at -1")
        if (n > 0) call tarn_insert(sampler, atoms(-n)%energy, 1, status, for_each=atoms)
        call tarn_select(sampler, status)
        call holds_six("records whose bounds end at -1")
    end subroutine

    ! Through a pointer argument, only the descriptor says how far apart the elements are.
    subroutine pointers_to_components()
        type(atom), target :: atoms(6)
        real(real64), pointer :: energies(:)
        integer(int32), pointer :: tags(:)
        atoms%energy = w
        atoms%id = ids
        energies => atoms(:n)%energy
        tags => atoms(:n)%id
        call feed_and_scan_pointers(energies, tags)
    end subroutine

    subroutine feed_and_scan_pointers(energies, tags)
        real(real64), pointer, intent(in) :: energies(:)
        integer(int32), pointer, intent(in) :: tags(:)
        type(tarn_tracker) :: tracker
        type(tarn_match), allocatable :: matches(:)
        call tarn_process_batch(sampler, energies, tags, status)
        call holds_six("pointers to components")
        call tarn_tracker_init(tracker, status)
        call tarn_tracker_add(tracker, items, status)
        call tarn_tracker_scan(tracker, tags, matches, status)
        call check(status == TARN_OK .and. size(matches) == n, "a scan of a pointer to a component")
        call tarn_tracker_free(tracker)
    end subroutine

    ! The procedures that take empty temporaries let some mistakes slip past the compiler.
    subroutine wrong_types()
#ifdef __GFORTRAN__
        type(tarn_tracker) :: trackers(2)
        type(tarn_match), allocatable :: matches(:)
        call tarn_tracker_init(trackers(1), status)
        call tarn_tracker_scan(trackers(1), w, matches, status)
        call check(status == TARN_ERR_ARGUMENT .and. size(matches) == 0, "a scan of reals")
        call tarn_tracker_scan(trackers, ids, matches, status)
        call check(status == TARN_ERR_ARGUMENT .and. size(matches) == 0, "an array of trackers")
        call tarn_tracker_free(trackers(1))
        call tarn_process_batch(sampler, ids, 1, status)
        call tarn_select(sampler, status)
        call refused("the weights must be real32 or real64")
        call tarn_process_batch(sampler, w, 1, position)
        call tarn_select(sampler, status)
        call refused("the scalar status")
        call check(all(position == spread(w, 1, 3)), "what stood in the place of the status is unchanged")
#else
        call tarn_process_batch(sampler, w, int(ids, int8), status)
        call check(status == TARN_ERR_ARGUMENT, "short IDs")
        call tarn_select(sampler, status)
        call refused("the IDs must be int32 or int64")
#endif
    end subroutine
end program
