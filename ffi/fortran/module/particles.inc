! The module's share of tarn_resample_particles. glue/particles.c does the work.
!
! The call itself is in tarn_particles.inc, which a program compiles with its own type. No argument of this module could
! take the particles. An allocatable one must have the very type of its actual argument, type(*) takes no type with
! type-bound procedures, and gfortran 12 gives an array of class(*) the wrong address or strides.

!#for WEIGHT in real32 real64
!#generic tarn_component
recursive type(tarn_component) function component_@WEIGHT@(whole, part) result(component)
    ! Their values are not used. With intent(in), compilers would warn of a variable that has none.
    class(*), target :: whole
    real(@WEIGHT@), target :: part
    type(fortran_array) :: array
    call describe(whole, array)
    component%offset = distance(array%first, c_loc(part))
    component%size = c_sizeof(part)
    component%whole_size = storage_size(whole, int64) / 8
end function

!#end
! In bytes.
recursive integer(c_intptr_t) function distance(from, to)
    type(c_ptr), intent(in) :: from, to
    distance = transfer(to, distance) - transfer(from, distance)
end function

! Not for programs. The array has `extent` particles of `bytes` each, and `starts` has the addresses of the first two.
! If this succeeds, the second half must follow.
recursive integer(c_int32_t) function tarn_private_count_offspring(resampler, starts, extent, bytes, count, how, next, &
    weight) result(status)
    type(tarn_resampler), intent(inout) :: resampler
    type(c_ptr), intent(in) :: starts(2)
    integer(int64), intent(in) :: extent, bytes, count
    type(tarn_resampling), intent(in) :: how
    type(tarn_private_generation), intent(out) :: next
    type(tarn_component), intent(in), optional :: weight
    next%parents = fortran_array(dimensions=1, first=starts(1), element_size=bytes, extents=extent, strides=bytes)
    if (extent > 1) next%parents%strides = distance(starts(1), starts(2))
    next%how = how
    next%weight%size = absent
    if (present(weight)) next%weight = weight
    status = glue_count_offspring(resampler%handle, next, count)
end function
