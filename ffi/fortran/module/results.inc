! Reading the sample, and estimating from it. glue/results.c checks the arrays.

pure integer(c_int64_t) function tarn_size(sampler)
    type(tarn_sampler), intent(in) :: sampler
    tarn_size = c_size(sampler%handle)
end function

pure integer(c_int64_t) function tarn_local_size(sampler)
    type(tarn_sampler), intent(in) :: sampler
    tarn_local_size = c_local_size(sampler%handle)
end function

! If there is no memory the array is empty. The library still has to be called, and then fails on all ranks.
subroutine allocate_items(items, count)
    type(tarn_item), allocatable, intent(out) :: items(:)
    integer(c_int64_t), intent(in) :: count
    integer :: failed
    allocate (items(count), stat=failed)
    if (failed /= 0) allocate (items(0))
end subroutine

!#for STATUS:SUFFIX in int32: int64:_int64
!#generic tarn_local_sample
subroutine tarn_local_sample@SUFFIX@(sampler, items, status, payloads)
    type(tarn_sampler), intent(in) :: sampler
    type(tarn_item), allocatable, intent(out) :: items(:)
    integer(@STATUS@), intent(out) :: status
    type(*), intent(inout), target, optional :: payloads(..)
    type(fortran_array) :: array
    call allocate_items(items, tarn_local_size(sampler))
    call describe_optional(payloads, array)
    status = glue_local_sample(sampler%handle, items, size(items, kind=c_size_t), array)
    if (status /= TARN_OK) call allocate_items(items, 0_c_int64_t)
end subroutine

!#for ROOT:NAME in int32: int64:_to_int64
!#generic tarn_gather_sample
subroutine tarn_gather_sample@SUFFIX@@NAME@(sampler, root, items, status, payloads)
    type(tarn_sampler), intent(inout) :: sampler
    integer(@ROOT@), intent(in) :: root
    type(tarn_item), allocatable, intent(out) :: items(:)
    integer(@STATUS@), intent(out) :: status
    type(*), intent(inout), target, optional :: payloads(..)
    type(fortran_array) :: array
    logical :: receives
    receives = root == TARN_ALL_RANKS .or. root == c_rank(sampler%handle)
    call allocate_items(items, merge(tarn_size(sampler), 0_c_int64_t, receives))
    call describe_optional(payloads, array)
    status = glue_gather_sample(sampler%handle, narrowed(int(root, int64)), items, size(items, kind=c_size_t), array)
    if (status /= TARN_OK) call allocate_items(items, 0_c_int64_t)
end subroutine

!#end
!#generic tarn_estimate_total
subroutine tarn_estimate_total@SUFFIX@(sampler, values, estimate, status)
    type(tarn_sampler), intent(inout) :: sampler
    real(c_double), intent(in), target :: values(:)
    type(tarn_estimate), intent(out) :: estimate
    integer(@STATUS@), intent(out) :: status
    type(fortran_array) :: array
    call describe(values, array)
    status = glue_estimate_total(sampler%handle, array, size(values, kind=c_size_t), estimate)
end subroutine

!#generic tarn_estimate_items
subroutine tarn_estimate_items@SUFFIX@(items, values, estimate, status)
    type(tarn_item), intent(in), target :: items(:)
    real(c_double), intent(in), target :: values(:)
    type(tarn_estimate), intent(out) :: estimate
    integer(@STATUS@), intent(out) :: status
    type(fortran_array) :: item_array, value_array
    status = check_compiler() ! No init need have come before this call.
    if (status /= TARN_OK) return
    call describe(items, item_array)
    call describe(values, value_array)
    status = glue_estimate_items(item_array, size(items, kind=c_size_t), value_array, size(values, kind=c_size_t), &
        estimate)
end subroutine

!#end
