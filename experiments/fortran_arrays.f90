! What an item costs from Fortran, for the table in docs/fortran.md. One process, k = 1000, in the steady state.
! The ways take turns, and each figure is the median over the rounds.
program fortran_arrays
    use, intrinsic :: iso_fortran_env, only: int64, real64
    use tarn
    implicit none
    type :: atom
        real(real64) :: position(3), energy
    end type
    character(*), parameter :: ways(5) = [character(9) :: "whole", "interior", "component", "for_each", "offers"]
    integer, parameter :: rounds = 15
    ! The stream starts with a batch as heavy as this many items, so that candidates are as rare as in a long run.
    real(real64), parameter :: earlier_items = 1d12
    integer(int64), parameter :: items_in_a_round = 4 * 10**6
    integer :: keys

    print "(a)", "keys,shape,way,ns_per_item,ratio_to_whole"
    do keys = TARN_KEYS_JUMP, TARN_KEYS_BY_ID
        call measure(316, 316, 1)
        call measure(2000, 2000, 1)
        call measure(48, 48, 48)
        call measure(16, 16, 16)
    end do
contains
    subroutine measure(nx, ny, nz)
        integer, intent(in) :: nx, ny, nz
        real(real64), allocatable :: whole(:, :, :), field(:, :, :)
        type(atom), allocatable :: atoms(:)
        type(tarn_sampler) :: sampler
        type(tarn_feeder) :: feeder
        real(real64) :: times(rounds, size(ways))
        integer(int64) :: next_id, start, finish, rate, last_id
        integer :: round, way, status, i
        allocate (whole(nx, ny, nz), field(0:nx + 1, 0:ny + 1, nz), atoms(nx * ny * nz))
        call random_number(whole)
        field = -1
        field(1:nx, 1:ny, :) = whole
        atoms%energy = reshape(whole, shape(atoms))

        call tarn_init_local(tarn_config(k=1000, seed=1, keys=keys), sampler, status)
        call tarn_feeder_of(sampler, 0, feeder, status)
        call tarn_process_batch(sampler, [(earlier_items / 4000, i=1, 2000)], 0, status)
        next_id = 2000
        do round = 1, rounds
            do way = 1, size(ways)
                last_id = next_id + items_in_a_round
                call system_clock(start, rate)
                do while (next_id < last_id)
                    select case (way)
                    case (1)
                        call tarn_insert(sampler, whole, next_id, status)
                    case (2)
                        call tarn_insert(sampler, field(1:nx, 1:ny, :), next_id, status)
                    case (3)
                        call tarn_insert(sampler, atoms%energy, next_id, status)
                    case (4)
                        call tarn_insert(sampler, atoms(1)%energy, next_id, status, for_each=atoms)
                    case (5)
                        call offer_all(feeder, whole, size(whole), next_id)
                    end select
                    next_id = next_id + size(whole)
                end do
                call system_clock(finish)
                times(round, way) = 1d9 * (finish - start) / rate / (next_id - last_id + items_in_a_round)
                call tarn_select(sampler, status)
                if (status /= TARN_OK) error stop tarn_last_error(sampler)
            end do
        end do
        do way = 1, size(ways)
            print "(a, ',', i0, 2('x', i0), ',', a, 2(',', g0.3))", merge("jumps", "by ID", keys == TARN_KEYS_JUMP), &
                nx, ny, nz, trim(ways(way)), median(times(:, way)), median(times(:, way)) / median(times(:, 1))
        end do
        call tarn_free(sampler)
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
