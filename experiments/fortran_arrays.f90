! What an item costs from Fortran, for the table in docs/fortran.md. One process, k = 1000, in the steady state.
! The ways and the two kinds of keys take turns on the same arrays, so that a slow spell of the machine hits them all
! alike. Each figure is the median over the rounds.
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

    print "(a)", "keys,shape,way,ns_per_item,ratio_to_whole"
    call measure(316, 316, 1)
    call measure(2000, 2000, 1)
    call measure(48, 48, 48)
    call measure(16, 16, 16)
contains
    subroutine measure(nx, ny, nz)
        integer, intent(in) :: nx, ny, nz
        real(real64), allocatable :: whole(:, :, :), field(:, :, :)
        type(atom), allocatable :: atoms(:)
        type(tarn_sampler) :: samplers(2)
        type(tarn_feeder) :: feeders(2)
        real(real64) :: times(rounds, size(ways), 2)
        integer(int64) :: next_id, start, finish, rate, last_id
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
                    call system_clock(start, rate)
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
                    call system_clock(finish)
                    times(round, way, keys) = 1d9 * (finish - start) / rate / (next_id - last_id + items_in_a_round)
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
