! The module as built on a machine that has no MPI.
program without_mpi
    use checks
    implicit none
    type(tarn_sampler) :: sampler
    type(tarn_item), allocatable :: items(:)
    type(tarn_resampler) :: resampler
    type(tarn_outcome) :: outcome
    integer :: status, copies(3)

    call tarn_init(0, tarn_config(k=1), sampler, status)
    call check_error(sampler, status, TARN_ERR_STATE, "built without MPI")
    call tarn_init_local(tarn_config(k=1), sampler, status)
    call tarn_process_batch(sampler, [0.0, 0.0, 2.5], 1, status)
    call tarn_local_sample(sampler, items, status)
    call check(same(items, [tarn_item(3, 2.5, 1)]), "the only positive weight")
    call tarn_free(sampler)

    call tarn_resampler_init(0, 1, resampler, status)
    call check(status == TARN_ERR_STATE .and. index(tarn_resampler_error(resampler), "without MPI") > 0, "a resampler")
    call tarn_resampler_init_local(1, resampler, status)
    call tarn_resample(resampler, [1.0, 0.0, 3.0], tarn_resampling(size=8), copies, outcome, status)
    call check(status == TARN_OK .and. all(copies == [2, 0, 6]), "copies in proportion to the weights")
    call tarn_resampler_free(resampler)
    print "(a)", "all checks passed"
end program
