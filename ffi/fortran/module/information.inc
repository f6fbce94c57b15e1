! Counters, kernels, messages and the version.

!#for KIND:SUFFIX in int32: int64:_int64
!#generic tarn_get_stats
subroutine tarn_get_stats@SUFFIX@(sampler, stats, status)
    type(tarn_sampler), intent(in) :: sampler
    type(tarn_stats), intent(out) :: stats
    integer(@KIND@), intent(out) :: status
    stats%struct_size = c_sizeof(stats)
    status = c_get_stats(sampler%handle, stats)
end subroutine

!#generic tarn_kernel_available
pure logical function tarn_kernel_available@SUFFIX@(kernel) result(available)
    integer(@KIND@), intent(in) :: kernel
    available = c_kernel_available(narrowed(int(kernel, int64))) /= 0
end function

!#generic tarn_kernel_name
function tarn_kernel_name@SUFFIX@(kernel) result(text)
    integer(@KIND@), intent(in) :: kernel
    character(:), allocatable :: text
    call copy_string(c_kernel_name(narrowed(int(kernel, int64))), text)
end function

!#generic tarn_strerror
function tarn_strerror@SUFFIX@(status) result(text)
    integer(@KIND@), intent(in) :: status
    character(:), allocatable :: text
    call copy_string(c_strerror(narrowed(int(status, int64))), text)
end function

!#end
! A failed init leaves the handle null, for which the library gives the cause of that failure.
function tarn_last_error(sampler) result(text)
    type(tarn_sampler), intent(in), optional :: sampler
    character(:), allocatable :: text
    type(c_ptr) :: handle
    handle = c_null_ptr
    if (present(sampler)) handle = sampler%handle
    call copy_string(c_last_error(handle), text)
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
