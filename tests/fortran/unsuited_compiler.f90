! The module on two ranks, compiled by a compiler that it cannot use. The argument is the fault that it must name.
program unsuited_compiler
    use, intrinsic :: iso_c_binding, only: c_int32_t, c_ptr
    use world
    implicit none
    interface
        integer(c_int32_t) function init_in_c(config, out) bind(c, name="tarn_init_local")
            import
            type(*), intent(in) :: config(*)
            type(c_ptr), intent(out) :: out
        end function
    end interface
    character(64) :: fault
    type(tarn_sampler) :: made_in_c
    type(tarn_tracker) :: tracker
    type(tarn_resampler) :: resampler
    integer(int64), allocatable :: config(:)

    call get_command_argument(1, fault)
    call begin_tests()
    allocate (config, source=transfer(tarn_config(k=3), [0_int64]))
    config(1) = 8 * size(config) ! struct_size, which is private in Fortran
    status = init_in_c(config, made_in_c%handle)
    call check_ok(made_in_c, status)
    if (index(fault, "descriptors") > 0) call arrays_are_not_read()

    call tarn_init(communicator, tarn_config(k=3), sampler, status)
    call check_error(sampler, status, TARN_ERR_STATE, trim(fault))
    call check_error(sampler, status, TARN_ERR_STATE, "use gfortran 12 or later")
    call tarn_init_local(tarn_config(k=3), sampler, status)
    call check_error(sampler, status, TARN_ERR_STATE, trim(fault))
    call tarn_init_beside(made_in_c, tarn_config(k=3), sampler, status)
    call check_error(sampler, status, TARN_ERR_STATE, trim(fault))
    call tarn_tracker_init(tracker, status)
    call check_error(sampler, status, TARN_ERR_STATE, trim(fault))
    call tarn_resampler_init(communicator, 1, resampler, status)
    call check(status == TARN_ERR_STATE .and. index(tarn_resampler_error(resampler), trim(fault)) > 0, "a resampler")
    call tarn_resampler_init_local(1, resampler, status)
    call check(status == TARN_ERR_STATE, "a local resampler")
    call tarn_free(made_in_c)
    call end_tests()
contains
    ! These calls need no init in Fortran.
    subroutine arrays_are_not_read()
        real(real64) :: e(0:5, 0:5)
        type(tarn_estimate) :: estimate
        e = 1
        call tarn_process_batch(made_in_c, e(1:4, 1:4), 1, status)
        call check_error(made_in_c, status, TARN_ERR_ARGUMENT, "cannot read weights")
        call tarn_process_batch(made_in_c, 4, 1, status)
        call check_error(made_in_c, status, TARN_ERR_ARGUMENT, "cannot read count")
        call tarn_estimate_items([tarn_item(1, 1, 1)], e(1, 1:1), estimate, status)
        call check_error(sampler, status, TARN_ERR_STATE, trim(fault))
    end subroutine
end program
