! Creating, resetting and freeing a sampler.

type(tarn_config) function sized(config)
    type(tarn_config), intent(in) :: config
    sized = config
    sized%struct_size = c_sizeof(config)
end function

! Every init starts here, since a site may have compiled the module without the check of Tarn's own build. The result is
! the same on all ranks, so none is left waiting.
recursive integer(c_int32_t) function check_compiler() result(status)
    character(:), allocatable :: fault
    fault = trim(compiler_fault())
    status = TARN_OK
    if (fault == "") return
    fault = "this Fortran compiler "//fault//": use gfortran 12 or later"
    status = c_fail_init(TARN_ERR_STATE, fault//c_null_char, c_null_ptr)
end function

integer(c_size_t) function tarn_memory_required(config)
    type(tarn_config), intent(in) :: config
    tarn_memory_required = c_memory_required(sized(config))
end function

!#for STATUS:SUFFIX in int32: int64:_int64
!#for NAME:TYPE:VALUE in int32:integer(int32): int64:integer(int64): f08:type(MPI_Comm):%MPI_VAL
!#generic tarn_init
subroutine init_@NAME@@SUFFIX@(comm, config, sampler, status)
    @TYPE@, intent(in) :: comm
    type(tarn_config), intent(in) :: config
    type(tarn_sampler), intent(out) :: sampler
    integer(@STATUS@), intent(out) :: status
    status = check_compiler()
    if (status == TARN_OK) status = glue_init(int(comm@VALUE@, c_int), sized(config), sampler%handle)
end subroutine

!#end
!#generic tarn_init_local
subroutine tarn_init_local@SUFFIX@(config, sampler, status)
    type(tarn_config), intent(in) :: config
    type(tarn_sampler), intent(out) :: sampler
    integer(@STATUS@), intent(out) :: status
    status = check_compiler()
    if (status == TARN_OK) status = c_init_local(sized(config), sampler%handle)
end subroutine

!#for SEED in int32 int64
!#generic tarn_reset
subroutine reset_@SEED@@SUFFIX@(sampler, seed, status)
    type(tarn_sampler), intent(inout) :: sampler
    integer(@SEED@), intent(in) :: seed
    integer(@STATUS@), intent(out) :: status
    status = c_reset(sampler%handle, int(seed, c_int64_t))
end subroutine

!#end
!#end
subroutine tarn_free(sampler)
    type(tarn_sampler), intent(inout) :: sampler
    call c_free(sampler%handle)
    sampler%handle = c_null_ptr
end subroutine
