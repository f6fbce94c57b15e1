! The functions in glue/.
interface
    integer(c_int32_t) function glue_init(comm, config, out) bind(c, name="tarn_fortran_init")
        import
        integer(c_int), value :: comm
        type(tarn_config), intent(in) :: config
        type(c_ptr), intent(out) :: out
    end function

    ! Not pure: gfortran would then take two calls with equal numbers of different kinds for one.
    integer(c_int) function glue_type_of(actual) bind(c, name="tarn_fortran_type_of")
        import
        type(*), intent(in) :: actual(..)
    end function

    subroutine glue_locate_scalar(actual, array) bind(c, name="tarn_fortran_locate_scalar")
        import
        type(*), intent(in), target :: actual(..)
        type(fortran_array), intent(inout) :: array
    end subroutine

!#for CALL in insert process_batch
    integer(c_int32_t) function glue_@CALL@(sampler, batch) bind(c, name="tarn_fortran_@CALL@")
        import
        type(c_ptr), value :: sampler
        type(fortran_batch), intent(inout) :: batch
    end function

!#end
    integer(c_int32_t) function glue_feeder_of(sampler, index, feeder) bind(c, name="tarn_fortran_feeder_of")
        import
        type(c_ptr), value :: sampler
        integer(c_int64_t), value :: index
        type(tarn_feeder), intent(inout) :: feeder
    end function

    integer(c_int32_t) function glue_feeder_insert(feeder, batch) bind(c, name="tarn_fortran_feeder_insert")
        import
        type(tarn_feeder), intent(inout) :: feeder
        type(fortran_batch), intent(inout) :: batch
    end function

    subroutine glue_put_payload(feeder, arrays) bind(c, name="tarn_fortran_put_payload")
        import
        type(tarn_feeder), intent(inout) :: feeder
        type(fortran_array), intent(inout) :: arrays(max_payload_arrays)
    end subroutine

!#for ID in int32 int64
!#for WEIGHT in float double
    !#generic tarn_offer
    logical(c_bool) function offer_@WEIGHT@_@ID@(feeder, weight, id) bind(c, name="tarn_fortran_offer_@WEIGHT@_@ID@")
        import
        type(tarn_feeder), intent(inout) :: feeder
        real(c_@WEIGHT@), value :: weight
        integer(c_@ID@_t), value :: id
    end function

!#end
    !#generic tarn_offer
    logical(c_bool) function offer_uniform_@ID@(feeder, id) bind(c, name="tarn_fortran_offer_uniform_@ID@")
        import
        type(tarn_feeder), intent(inout) :: feeder
        integer(c_@ID@_t), value :: id
    end function

!#end
!#for WEIGHT in float double
    pure logical(c_bool) function glue_passes_@WEIGHT@(filter, weight, id) bind(c, name="tarn_fortran_passes_@WEIGHT@")
        import
        type(tarn_filter), intent(in) :: filter
        real(c_@WEIGHT@), value :: weight
        integer(c_int64_t), value :: id
    end function

!#end
    integer(c_int32_t) function glue_tracker_add(tracker, items, count) bind(c, name="tarn_fortran_tracker_add")
        import
        type(c_ptr), value :: tracker
        type(fortran_array), intent(inout) :: items
        integer(c_size_t), value :: count
    end function

    integer(c_int32_t) function glue_tracker_scan(tracker, batch, matches, capacity, count) &
        bind(c, name="tarn_fortran_tracker_scan")
        import
        type(c_ptr), value :: tracker
        type(fortran_batch), intent(in) :: batch
        type(tarn_match), intent(inout) :: matches(*)
        integer(c_size_t), value :: capacity
        integer(c_size_t), intent(out) :: count
    end function

    integer(c_int32_t) function glue_local_sample(sampler, items, capacity, payloads) &
        bind(c, name="tarn_fortran_local_sample")
        import
        type(c_ptr), value :: sampler
        type(tarn_item), intent(inout) :: items(*)
        integer(c_size_t), value :: capacity
        type(fortran_array), intent(inout) :: payloads
    end function

    integer(c_int32_t) function glue_gather_sample(sampler, root, items, capacity, payloads) &
        bind(c, name="tarn_fortran_gather_sample")
        import
        type(c_ptr), value :: sampler
        integer(c_int32_t), value :: root
        type(tarn_item), intent(inout) :: items(*)
        integer(c_size_t), value :: capacity
        type(fortran_array), intent(inout) :: payloads
    end function

    integer(c_int32_t) function glue_estimate_total(sampler, values, count, out) &
        bind(c, name="tarn_fortran_estimate_total")
        import
        type(c_ptr), value :: sampler
        type(fortran_array), intent(inout) :: values
        integer(c_size_t), value :: count
        type(tarn_estimate), intent(inout) :: out
    end function

    integer(c_int32_t) function glue_estimate_items(items, count, values, value_count, out) &
        bind(c, name="tarn_fortran_estimate_items")
        import
        type(fortran_array), intent(inout) :: items, values
        integer(c_size_t), value :: count, value_count
        type(tarn_estimate), intent(inout) :: out
    end function

    integer(c_int32_t) function glue_ask(sampler, question) bind(c, name="tarn_fortran_ask")
        import
        type(c_ptr), value :: sampler
        type(fortran_question), intent(inout) :: question
    end function

    integer(c_int32_t) function glue_ask_sample(summary, items, count, question) bind(c, name="tarn_fortran_ask_sample")
        import
        type(tarn_summary), intent(in) :: summary
        type(fortran_array), intent(inout) :: items
        integer(c_size_t), value :: count
        type(fortran_question), intent(inout) :: question
    end function
end interface
