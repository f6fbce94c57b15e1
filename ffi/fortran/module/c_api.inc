! The functions of tarn.h that the module calls itself.
interface
    integer(c_int32_t) function c_init_local(config, out) bind(c, name="tarn_init_local")
        import
        type(tarn_config), intent(in) :: config
        type(c_ptr), intent(out) :: out
    end function

    integer(c_size_t) function c_memory_required(config) bind(c, name="tarn_memory_required")
        import
        type(tarn_config), intent(in) :: config
    end function

    integer(c_int32_t) function c_reset(sampler, seed) bind(c, name="tarn_reset")
        import
        type(c_ptr), value :: sampler
        integer(c_int64_t), value :: seed
    end function

    subroutine c_free(sampler) bind(c, name="tarn_free")
        import
        type(c_ptr), value :: sampler
    end subroutine

!#for CALL in insert process_batch feeder_insert
    integer(c_int32_t) function c_@CALL@(handle, batch) bind(c, name="tarn_@CALL@")
        import
        type(c_ptr), value :: handle
        type(tarn_batch), intent(in) :: batch
    end function
!#end

    integer(c_int32_t) function c_fail(sampler, status, message) bind(c, name="tarn_private_fail")
        import
        type(c_ptr), value :: sampler
        integer(c_int32_t), value :: status
        character(kind=c_char), intent(in) :: message(*)
    end function

    integer(c_int32_t) function c_fail_init(status, message, out) bind(c, name="tarn_fail_init")
        import
        integer(c_int32_t), value :: status
        character(kind=c_char), intent(in) :: message(*)
        type(c_ptr), value :: out
    end function

!#for HANDLE:CALL in sampler:fail_insert feeder:feeder_fail
    integer(c_int32_t) function c_fail_@HANDLE@(@HANDLE@, message) bind(c, name="tarn_@CALL@")
        import
        type(c_ptr), value :: @HANDLE@
        character(kind=c_char), intent(in) :: message(*)
    end function

!#end
    integer(c_int32_t) function c_select(sampler) bind(c, name="tarn_select")
        import
        type(c_ptr), value :: sampler
    end function

    pure integer(c_int64_t) function c_size(sampler) bind(c, name="tarn_size")
        import
        type(c_ptr), value :: sampler
    end function

    pure integer(c_int64_t) function c_local_size(sampler) bind(c, name="tarn_local_size")
        import
        type(c_ptr), value :: sampler
    end function

    pure integer(c_int) function c_rank(sampler) bind(c, name="tarn_rank")
        import
        type(c_ptr), value :: sampler
    end function

    integer(c_size_t) function c_checkpoint_size(sampler) bind(c, name="tarn_checkpoint_size")
        import
        type(c_ptr), value :: sampler
    end function

    integer(c_int32_t) function c_checkpoint_save(sampler, buffer, capacity) bind(c, name="tarn_checkpoint_save")
        import
        type(c_ptr), value :: sampler, buffer
        integer(c_size_t), value :: capacity
    end function

    integer(c_int32_t) function c_checkpoint_load(sampler, parts, sizes, count) bind(c, name="tarn_checkpoint_load")
        import
        type(c_ptr), value :: sampler
        type(c_ptr), intent(in) :: parts(*)
        integer(c_size_t), intent(in) :: sizes(*)
        integer(c_size_t), value :: count
    end function

    integer(c_int32_t) function c_get_filter(sampler, out) bind(c, name="tarn_get_filter")
        import
        type(c_ptr), value :: sampler
        type(tarn_filter), intent(inout) :: out
    end function

    integer(c_int32_t) function c_tracker_init(out) bind(c, name="tarn_tracker_init")
        import
        type(c_ptr), intent(out) :: out
    end function

    pure integer(c_int64_t) function c_tracker_size(tracker) bind(c, name="tarn_tracker_size")
        import
        type(c_ptr), value :: tracker
    end function

    pure integer(c_int64_t) function c_tracker_find(tracker, id) bind(c, name="tarn_tracker_find")
        import
        type(c_ptr), value :: tracker
        integer(c_int64_t), value :: id
    end function

    subroutine c_tracker_free(tracker) bind(c, name="tarn_tracker_free")
        import
        type(c_ptr), value :: tracker
    end subroutine

    integer(c_int32_t) function c_init_beside(other, config, out) bind(c, name="tarn_init_beside")
        import
        type(c_ptr), value :: other
        type(tarn_config), intent(in) :: config
        type(c_ptr), intent(out) :: out
    end function

    integer(c_int32_t) function c_select_many(samplers, count) bind(c, name="tarn_select_many")
        import
        type(c_ptr), intent(in) :: samplers(*)
        integer(c_size_t), value :: count
    end function

    integer(c_int32_t) function c_absorb(into, from) bind(c, name="tarn_absorb")
        import
        type(c_ptr), value :: into, from
    end function

!#for CALL in save load
    integer(c_int32_t) function c_@CALL@(sampler, path) bind(c, name="tarn_@CALL@")
        import
        type(c_ptr), value :: sampler
        character(kind=c_char), intent(in) :: path(*)
    end function

!#end
    integer(c_int32_t) function c_write(sampler, path, fields, count) bind(c, name="tarn_write")
        import
        type(c_ptr), value :: sampler
        character(kind=c_char), intent(in) :: path(*)
        type(c_field), intent(in) :: fields(*)
        integer(c_size_t), value :: count
    end function

    integer(c_int32_t) function c_write_points(sampler, path, fields, count, position) bind(c, name="tarn_write_points")
        import
        type(c_ptr), value :: sampler
        character(kind=c_char), intent(in) :: path(*), position(*)
        type(c_field), intent(in) :: fields(*)
        integer(c_size_t), value :: count
    end function

    integer(c_int64_t) function c_payload_tag(layout) bind(c, name="tarn_payload_tag")
        import
        character(kind=c_char), intent(in) :: layout(*)
    end function

    integer(c_int32_t) function c_set_time(sampler, step, time) bind(c, name="tarn_set_time")
        import
        type(c_ptr), value :: sampler
        integer(c_int64_t), value :: step
        real(c_double), value :: time
    end function

    integer(c_int32_t) function c_get_summary(sampler, summary) bind(c, name="tarn_get_summary")
        import
        type(c_ptr), value :: sampler
        type(tarn_summary), intent(inout) :: summary
    end function

    integer(c_int32_t) function c_count_repeats(sampler, repeats) bind(c, name="tarn_count_repeats")
        import
        type(c_ptr), value :: sampler
        integer(c_int64_t), intent(inout) :: repeats
    end function

    integer(c_int32_t) function c_get_stats(sampler, stats) bind(c, name="tarn_get_stats")
        import
        type(c_ptr), value :: sampler
        type(tarn_stats), intent(inout) :: stats
    end function

    pure integer(c_int) function c_kernel_available(kernel) bind(c, name="tarn_kernel_available")
        import
        integer(c_int32_t), value :: kernel
    end function

    type(c_ptr) function c_kernel_name(kernel) bind(c, name="tarn_kernel_name")
        import
        integer(c_int32_t), value :: kernel
    end function

    type(c_ptr) function c_strerror(status) bind(c, name="tarn_strerror")
        import
        integer(c_int32_t), value :: status
    end function

    type(c_ptr) function c_last_error(sampler) bind(c, name="tarn_last_error")
        import
        type(c_ptr), value :: sampler
    end function

    type(c_ptr) function c_version() bind(c, name="tarn_version")
        import
    end function

    integer(c_size_t) function c_strlen(text) bind(c, name="strlen")
        import
        type(c_ptr), value :: text
    end function
end interface
