! Counters, kernels, messages and the version.

subroutine tarn_get_stats(sampler, stats, status)
    type(tarn_sampler), intent(in) :: sampler
    type(tarn_stats), intent(out) :: stats
    integer, intent(out) :: status
    stats%struct_size = c_sizeof(stats)
    status = c_get_stats(sampler%handle, stats)
end subroutine

pure logical function tarn_kernel_available(kernel)
    integer(c_int32_t), intent(in) :: kernel
    tarn_kernel_available = c_kernel_available(kernel) /= 0
end function

function tarn_kernel_name(kernel) result(text)
    integer(c_int32_t), intent(in) :: kernel
    character(:), allocatable :: text
    call copy_string(c_kernel_name(kernel), text)
end function

function tarn_strerror(status) result(text)
    integer, intent(in) :: status
    character(:), allocatable :: text
    call copy_string(c_strerror(int(status, c_int32_t)), text)
end function

! A failed init leaves the handle null, for which the library gives the cause of that failure.
function tarn_last_error(sampler) result(text)
    type(tarn_sampler), intent(in) :: sampler
    character(:), allocatable :: text
    call copy_string(c_last_error(sampler%handle), text)
end function

function tarn_version() result(text)
    character(:), allocatable :: text
    call copy_string(c_version(), text)
end function

subroutine copy_string(string, text)
    type(c_ptr), intent(in) :: string
    character(:), allocatable, intent(out) :: text
    character(kind=c_char), pointer :: letters(:)
    text = ""
    if (.not. c_associated(string)) return
    call c_f_pointer(string, letters, [c_strlen(string)])
    text = transfer(letters, repeat(" ", size(letters)))
end subroutine
