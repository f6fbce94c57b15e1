! What the resampler calls in tarn.h, glue/resampler.c and glue/particles.c.
interface
    integer(c_int32_t) function c_resampler_init_local(seed, out) bind(c, name="tarn_resampler_init_local")
        import
        integer(c_int64_t), value :: seed
        type(c_ptr), intent(out) :: out
    end function

    integer(c_int32_t) function c_resampler_fail(resampler, status, message) bind(c, name="tarn_resampler_fail")
        import
        type(c_ptr), value :: resampler
        integer(c_int32_t), value :: status
        character(kind=c_char), intent(in) :: message(*)
    end function

    type(c_ptr) function c_resampler_error(resampler) bind(c, name="tarn_resampler_error")
        import
        type(c_ptr), value :: resampler
    end function

    subroutine c_resampler_free(resampler) bind(c, name="tarn_resampler_free")
        import
        type(c_ptr), value :: resampler
    end subroutine

    integer(c_int32_t) function glue_resampler_init(comm, seed, out) bind(c, name="tarn_fortran_resampler_init")
        import
        integer(c_int), value :: comm
        integer(c_int64_t), value :: seed
        type(c_ptr), intent(out) :: out
    end function

    integer(c_int32_t) function glue_resample(resampler, weights, records, how, copies, outcome) &
        bind(c, name="tarn_fortran_resample")
        import
        type(c_ptr), value :: resampler
        type(fortran_array), intent(inout) :: weights, records, copies
        type(tarn_resampling), intent(in) :: how
        type(tarn_outcome), intent(inout) :: outcome
    end function

    integer(c_int32_t) function glue_move(resampler, copies, records, out) bind(c, name="tarn_fortran_move")
        import
        type(c_ptr), value :: resampler
        type(fortran_array), intent(inout) :: copies, records, out
    end function

    integer(c_int32_t) function glue_get_plan(resampler, copies, plan) bind(c, name="tarn_fortran_get_plan")
        import
        type(c_ptr), value :: resampler
        type(fortran_array), intent(inout) :: copies
        type(c_plan), intent(inout) :: plan
    end function

!#for WEIGHT in float double
    pure real(c_double) function glue_copy_weight_@WEIGHT@(how, outcome, parent) &
        bind(c, name="tarn_fortran_copy_weight_@WEIGHT@")
        import
        type(tarn_resampling), intent(in) :: how
        type(tarn_outcome), intent(in) :: outcome
        real(c_@WEIGHT@), value :: parent
    end function

!#end
    integer(c_int32_t) function glue_count_offspring(resampler, next, count) &
        bind(c, name="tarn_fortran_count_offspring")
        import
        type(c_ptr), value :: resampler
        type(tarn_private_generation), intent(inout) :: next
        integer(c_int64_t), value :: count
    end function

    integer(c_int32_t) function tarn_private_make_offspring(resampler, next, offspring) &
        bind(c, name="tarn_fortran_make_offspring")
        import
        type(c_ptr), value :: resampler, offspring
        type(tarn_private_generation), intent(inout) :: next
    end function

    integer(c_int32_t) function tarn_private_replace_parents(resampler, next, capacity) &
        bind(c, name="tarn_fortran_replace_parents")
        import
        type(c_ptr), value :: resampler
        type(tarn_private_generation), intent(inout) :: next
        integer(c_int64_t), value :: capacity
    end function
end interface
