! Creating, resetting, saving, restoring and freeing a sampler.

type(tarn_config) function sized(config)
    type(tarn_config), intent(in) :: config
    sized = config
    sized%struct_size = c_sizeof(config)
end function

subroutine init_integer(comm, config, sampler, status)
    integer, intent(in) :: comm
    type(tarn_config), intent(in) :: config
    type(tarn_sampler), intent(out) :: sampler
    integer, intent(out) :: status
    status = c_init(int(comm, c_int), sized(config), sampler%handle)
end subroutine

subroutine init_f08(comm, config, sampler, status)
    type(MPI_Comm), intent(in) :: comm
    type(tarn_config), intent(in) :: config
    type(tarn_sampler), intent(out) :: sampler
    integer, intent(out) :: status
    call init_integer(int(comm%MPI_VAL), config, sampler, status)
end subroutine

subroutine tarn_init_local(config, sampler, status)
    type(tarn_config), intent(in) :: config
    type(tarn_sampler), intent(out) :: sampler
    integer, intent(out) :: status
    status = c_init_local(sized(config), sampler%handle)
end subroutine

integer(c_size_t) function tarn_memory_required(config)
    type(tarn_config), intent(in) :: config
    tarn_memory_required = c_memory_required(sized(config))
end function

subroutine reset_i64(sampler, seed, status)
    type(tarn_sampler), intent(inout) :: sampler
    integer(c_int64_t), intent(in) :: seed
    integer, intent(out) :: status
    status = c_reset(sampler%handle, seed)
end subroutine

subroutine reset_i32(sampler, seed, status)
    type(tarn_sampler), intent(inout) :: sampler
    integer(c_int32_t), intent(in) :: seed
    integer, intent(out) :: status
    call reset_i64(sampler, int(seed, c_int64_t), status)
end subroutine

subroutine tarn_checkpoint_save(sampler, part, status)
    type(tarn_sampler), intent(in) :: sampler
    type(tarn_part), intent(out), target :: part
    integer, intent(out) :: status
    allocate (part%bytes(c_checkpoint_size(sampler%handle)), stat=status)
    if (status /= 0) then
        status = TARN_ERR_MEMORY
    else
        status = c_checkpoint_save(sampler%handle, address(part%bytes), size(part%bytes, kind=c_size_t))
    end if
end subroutine

subroutine tarn_checkpoint_load(sampler, parts, status)
    type(tarn_sampler), intent(inout) :: sampler
    type(tarn_part), intent(in), target :: parts(:)
    integer, intent(out) :: status
    type(c_ptr) :: starts(size(parts))
    integer(c_size_t) :: sizes(size(parts))
    integer :: i
    starts = c_null_ptr
    sizes = 0
    do i = 1, size(parts)
        if (.not. allocated(parts(i)%bytes)) cycle
        starts(i) = address(parts(i)%bytes)
        sizes(i) = size(parts(i)%bytes, kind=c_size_t)
    end do
    status = c_checkpoint_load(sampler%handle, starts, sizes, size(parts, kind=c_size_t))
end subroutine

subroutine tarn_free(sampler)
    type(tarn_sampler), intent(inout) :: sampler
    call c_free(sampler%handle)
    sampler%handle = c_null_ptr
end subroutine
