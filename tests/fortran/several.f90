! Strata that share their selects, and the union of two samples.
module several
    use world
    implicit none
    private
    public :: test_several

    real, parameter :: w(9) = [1, 2, 3, 4, 5, 6, 7, 8, 9]
contains
    subroutine test_several()
        call strata()
        call union()
    end subroutine

    subroutine strata()
        type(tarn_sampler) :: species(3), unmade
        integer :: i
        call start(tarn_config(k=1))
        do i = 1, 3
            call tarn_init_beside(sampler, tarn_config(k=2 * i, seed=i), species(i), status)
            call check_ok(species(i), status)
            call tarn_insert(species(i), w, 10 * my_rank, status)
        end do
        if (my_rank == 1) call tarn_insert(species(2), w, [1, 2], status)
        call tarn_select_many(species(3:1:-1), status)
        call check_error(species(2), status, TARN_ERR_ARGUMENT, "2 IDs for 9 items")
        call check(tarn_last_error(species(1)) == "", "an error belongs to one stratum")
        do i = 1, 3
            call start(tarn_config(k=2 * i, seed=i))
            call tarn_insert(sampler, w, 10 * my_rank, status)
            call tarn_select(sampler, status)
            call check(same(gathered(species(i)), gathered(sampler)), "a stratum has the sample that it has alone")
            call tarn_free(species(i))
        end do
        call tarn_select_many(species(1:0), status)
        call check(status == TARN_OK, "no samplers")
        call tarn_init_beside(sampler, tarn_config(k=0), unmade, status)
        call check_error(unmade, status, TARN_ERR_ARGUMENT, "k ")
    end subroutine

    subroutine union()
        type(tarn_config), parameter :: config = tarn_config(k=7, seed=8, keys=TARN_KEYS_BY_ID)
        type(tarn_sampler) :: other
        type(tarn_item), allocatable :: expected(:)
        call start(config)
        call tarn_process_batch(sampler, [w, w], 100 * my_rank, status)
        expected = gathered(sampler)
        call start(config)
        call tarn_init_beside(sampler, config, other, status)
        call tarn_process_batch(sampler, w, 100 * my_rank, status)
        call tarn_process_batch(other, w, 100 * my_rank + size(w), status)
        call tarn_absorb(sampler, other, status)
        call succeeded()
        call check(same(gathered(sampler), expected), "the union is the sample of a single run")
        call tarn_reset(other, 9, status)
        call tarn_absorb(sampler, other, status)
        call check_error(sampler, status, TARN_ERR_MISMATCH, "seed")
        call tarn_free(other)
    end subroutine
end module
