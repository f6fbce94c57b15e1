! Estimates, counters, checkpoints and a caller's memory.
module life_cycle
    use, intrinsic :: iso_c_binding, only: c_loc
    use checks
    use world, only: communicator, status
    implicit none
    private
    public :: estimates_and_counters, restart

    type(tarn_config), parameter :: config = tarn_config(k=30, seed=5, kernel=TARN_KERNEL_PORTABLE)
contains
    function filled() result(sampler)
        type(tarn_sampler) :: sampler
        integer :: i
        call tarn_init(communicator, config, sampler, status)
        call tarn_process_batch(sampler, [(real(i), i=1, 100)], 100 * my_rank, status)
        call check_ok(sampler, status)
    end function

    subroutine estimates_and_counters()
        type(tarn_sampler) :: sampler
        type(tarn_item), allocatable :: items(:)
        type(tarn_estimate) :: collective, direct
        type(tarn_stats) :: stats
        sampler = filled()
        call tarn_local_sample(sampler, items, status)
        call tarn_estimate_total(sampler, items%weight, collective, status)
        call check_ok(sampler, status)
        items = gathered(sampler)
        call tarn_estimate_items(items, items%weight, direct, status)
        call check(abs(direct%total / sum(items%weight / items%inclusion) - 1) < 1d-12, "the estimate")
        call check(abs(collective%total / direct%total - 1) < 1d-12, "both totals agree")
        call check(abs(collective%standard_error / direct%standard_error - 1) < 1d-12, "both errors agree")
        call tarn_estimate_items(items, items(2:)%weight, direct, status)
        call check(status == TARN_ERR_ARGUMENT, "too few values")

        call tarn_get_stats(sampler, stats, status)
        call check(stats%items_seen == 100 .and. stats%weight_seen == 5050, "counters")
        call check(logical(tarn_kernel_available(stats%kernel) .and. .not. tarn_kernel_available(99)), "kernels")
        call check(tarn_kernel_name(stats%kernel) == "portable", "a kernel name")
        call check(len(tarn_kernel_name(99)) == 0, "an unknown kernel has no name")
        call check(tarn_version() == TARN_VERSION_STRING, "the version")
        call tarn_free(sampler)
        call tarn_select(sampler, status)
        call check(status == TARN_ERR_ARGUMENT, "use after free")
    end subroutine

    subroutine restart()
        type(tarn_sampler) :: saved, restored
        type(tarn_config) :: in_memory
        type(tarn_part) :: parts(1)
        integer(int8), allocatable, target :: memory(:)
        saved = filled()
        call tarn_checkpoint_save(saved, parts(1), status)
        call check_ok(saved, status)

        allocate (memory(tarn_memory_required(config)))
        in_memory = config
        in_memory%memory = c_loc(memory)
        in_memory%memory_size = size(memory)
        call tarn_init(communicator, in_memory, restored, status)
        call check_ok(restored, status)
        call tarn_checkpoint_load(restored, parts(:my_rank), status)
        call check_error(restored, status, TARN_ERR_CHECKPOINT, "missing")
        call tarn_checkpoint_load(restored, parts, status)
        call check_ok(restored, status)
        call check(same(gathered(restored), gathered(saved)), "the restored sample")
        call tarn_free(restored)
        call tarn_free(saved)
    end subroutine
end module
