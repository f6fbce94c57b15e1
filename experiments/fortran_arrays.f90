! What an item costs from Fortran, for the table in docs/fortran.md. One process, k = 1000, in the steady state.
! The ways and the two kinds of keys take turns on the same arrays, so that a slow spell of the machine hits them all
! alike. Each figure is the median over the rounds.
!
! With the argument `frames` it times whole frames of k = 2000 instead, and with `payloads` tarn_put_payload.
program fortran_arrays
    use, intrinsic :: iso_fortran_env, only: int64, real64
    use tarn
    implicit none
    type :: atom
        real(real64) :: position(3), energy
    end type
    character(*), parameter :: ways(5) = [character(9) :: "whole", "interior", "component", "for_each", "offers"]
    integer, parameter :: kinds_of_keys(2) = [TARN_KEYS_JUMP, TARN_KEYS_BY_ID]
    character(*), parameter :: names_of_keys(2) = ["jumps", "by ID"]
    integer, parameter :: rounds = 15
    ! The stream starts with a batch as heavy as this many items, so that candidates are as rare as in a long run.
    real(real64), parameter :: earlier_items = 1d12
    integer(int64), parameter :: items_in_a_round = 4 * 10**6
    ! A frame is short, so it takes many more rounds.
    integer, parameter :: frames = 201, frame_size = 2000
    character(8) :: mode

    call get_command_argument(1, mode)
    select case (mode)
    case ("")
        print "(a)", "keys,shape,way,ns_per_item,ratio_to_whole"
        call measure(316, 316, 1)
        call measure(2000, 2000, 1)
        call measure(48, 48, 48)
        call measure(16, 16, 16)
    case ("frames")
        print "(a)", "keys,shape,payload_size,packed_ns_per_item,block_ns_per_item,ratio"
        call measure_frames(400, 400, 1)
        call measure_frames(64, 64, 64)
    case ("payloads")
        call measure_payloads()
    case default
        error stop "the argument is frames, payloads or none"
    end select
contains
    subroutine measure(nx, ny, nz)
        integer, intent(in) :: nx, ny, nz
        real(real64), allocatable :: whole(:, :, :), field(:, :, :)
        type(atom), allocatable :: atoms(:)
        type(tarn_sampler) :: samplers(2)
        type(tarn_feeder) :: feeders(2)
        real(real64) :: times(rounds, size(ways), 2)
        integer(int64) :: next_id, start, last_id
        integer :: round, way, keys, status, i
        allocate (whole(nx, ny, nz), field(0:nx + 1, 0:ny + 1, nz), atoms(nx * ny * nz))
        call random_number(whole)
        field = -1
        field(1:nx, 1:ny, :) = whole
        atoms%energy = reshape(whole, shape(atoms))

        do keys = 1, 2
            call tarn_init_local(tarn_config(k=1000, seed=1, keys=kinds_of_keys(keys)), samplers(keys), status)
            call tarn_feeder_of(samplers(keys), 0, feeders(keys), status)
            call tarn_process_batch(samplers(keys), [(earlier_items / 4000, i=1, 2000)], 0, status)
        end do
        next_id = 2000
        do round = 1, rounds
            ! The keys are the outer loop, so that both find an array equally far out of the caches.
            do keys = 1, 2
                do way = 1, size(ways)
                    last_id = next_id + items_in_a_round
                    call system_clock(start)
                    do while (next_id < last_id)
                        select case (way)
                        case (1)
                            call tarn_insert(samplers(keys), whole, next_id, status)
                        case (2)
                            call tarn_insert(samplers(keys), field(1:nx, 1:ny, :), next_id, status)
                        case (3)
                            call tarn_insert(samplers(keys), atoms%energy, next_id, status)
                        case (4)
                            call tarn_insert(samplers(keys), atoms(1)%energy, next_id, status, for_each=atoms)
                        case (5)
                            call offer_all(feeders(keys), whole, size(whole), next_id)
                        end select
                        next_id = next_id + size(whole)
                    end do
                    times(round, way, keys) = nanoseconds_since(start) / (next_id - last_id + items_in_a_round)
                    call tarn_select(samplers(keys), status)
                    if (status /= TARN_OK) error stop tarn_last_error(samplers(keys))
                end do
            end do
        end do
        do keys = 1, 2
            do way = 1, size(ways)
                print "(a, ',', i0, 2('x', i0), ',', a, 2(',', g0.3))", names_of_keys(keys), nx, ny, nz, &
                    trim(ways(way)), median(times(:, way, keys)), &
                    median(times(:, way, keys)) / median(times(:, 1, keys))
            end do
            call tarn_free(samplers(keys))
        end do
    end subroutine

    ! A packed batch with its payloads ready in one array, against a block with a halo of 2 whose payloads come from
    ! three coordinates and two fields. A frame is a reset and a tarn_process_batch.
    subroutine measure_frames(nx, ny, nz)
        integer, intent(in) :: nx, ny, nz
        real(real64), allocatable :: weights(:), payloads(:, :), energy(:, :, :), density(:, :, :)
        real(real64) :: x(nx), y(ny), z(nz), times(frames, 2)
        type(tarn_sampler) :: sampler
        type(tarn_block) :: block
        integer(int64) :: start
        integer :: keys, bytes, frame, way, status
        allocate (payloads(5, nx * ny * nz), energy(-1:nx + 2, -1:ny + 2, -1:nz + 2))
        call random_number(payloads)
        call random_number(energy)
        call random_number(x)
        call random_number(y)
        call random_number(z)
        allocate (density, source=energy)
        allocate (weights, source=pack(energy(1:nx, 1:ny, 1:nz), .true.))
        do keys = 1, 2
            do bytes = 0, 40, 40
                call tarn_init_local(tarn_config(k=frame_size, keys=kinds_of_keys(keys), payload_size=bytes), sampler, &
                    status)
                ! One of two blocks along each dimension.
                block = tarn_block(2 * [nx, ny, nz], [1, 1, 1], [nx, ny, nz], along=[1, 2, 3] * min(bytes, 1))
                do frame = 1, frames
                    do way = 1, 2
                        call system_clock(start)
                        call tarn_reset(sampler, frame, status)
                        associate (e => energy(1:nx, 1:ny, 1:nz), d => density(1:nx, 1:ny, 1:nz))
                            if (way == 1 .and. bytes == 0) call tarn_process_batch(sampler, weights, 0, status)
                            if (way == 1 .and. bytes > 0) call tarn_process_batch(sampler, weights, 0, status, payloads)
                            if (way == 2 .and. bytes == 0) call tarn_process_batch(sampler, e, 0, status, block=block)
                            if (way == 2 .and. bytes > 0) call tarn_process_batch(sampler, e, 0, status, x, y, z, e, &
                                d, block=block)
                        end associate
                        times(frame, way) = nanoseconds_since(start) / size(weights)
                        if (status /= TARN_OK) error stop tarn_last_error(sampler)
                    end do
                end do
                print "(a, ',', i0, 2('x', i0), ',', i0, 3(',', g0.3))", names_of_keys(keys), nx, ny, nz, bytes, &
                    median(times(:, 1)), median(times(:, 2)), median(times(:, 2)) / median(times(:, 1))
                call tarn_free(sampler)
            end do
        end do
    end subroutine

    ! The sample has room for all offers, so each is a candidate. The time of the offers alone is taken off.
    subroutine measure_payloads()
        real(real64), allocatable :: v(:, :)
        real(real64) :: times(frames, 2)
        type(tarn_sampler) :: sampler
        type(tarn_feeder) :: feeder
        integer(int64) :: start
        integer :: frame, way, status, i
        allocate (v(5, frame_size), source=1d0)
        call tarn_init_local(tarn_config(k=frame_size, payload_size=40), sampler, status)
        do frame = 1, frames
            do way = 1, 2
                call tarn_reset(sampler, frame, status)
                call tarn_feeder_of(sampler, 0, feeder, status)
                call system_clock(start)
                do i = 1, frame_size
                    if (.not. tarn_offer(feeder, 1d0, i)) error stop "an offer is no candidate"
                    if (way == 2) call tarn_put_payload(feeder, v(1, i), v(2, i), v(3, i), v(4, i), v(5, i))
                end do
                times(frame, way) = nanoseconds_since(start) / frame_size
                call tarn_select(sampler, status)
                if (status /= TARN_OK) error stop tarn_last_error(sampler)
            end do
        end do
        print "(a, /, g0.3)", "ns_for_five_scalars", median(times(:, 2) - times(:, 1))
        call tarn_free(sampler)
    end subroutine

    real(real64) function nanoseconds_since(start)
        integer(int64), intent(in) :: start
        integer(int64) :: now, rate
        call system_clock(now, rate)
        nanoseconds_since = 1d9 * (now - start) / rate
    end function

    subroutine offer_all(feeder, weights, count, first_id)
        type(tarn_feeder), intent(inout) :: feeder
        integer, intent(in) :: count
        real(real64), intent(in) :: weights(count)
        integer(int64), intent(in) :: first_id
        logical :: candidate
        integer :: i
        do i = 1, count
            candidate = tarn_offer(feeder, weights(i), first_id + i - 1)
        end do
    end subroutine

    real(real64) function median(values)
        real(real64), intent(in) :: values(:)
        integer :: i
        median = minval(values, [(2 * count(values <= values(i)) > size(values), i=1, size(values))])
    end function
end program
