! The functions of tarn.h and glue.c that the module calls.
interface
    integer(c_int32_t) function c_init(comm, config, out) bind(c, name="tarn_fortran_init")
        import
        integer(c_int), value :: comm
        type(tarn_config), intent(in) :: config
        type(c_ptr), intent(out) :: out
    end function

    integer(c_size_t) function element_size(array) bind(c, name="tarn_fortran_element_size")
        import
        type(*), intent(in) :: array(..)
    end function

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

    integer(c_int32_t) function c_insert(sampler, batch) bind(c, name="tarn_insert")
        import
        type(c_ptr), value :: sampler
        type(tarn_batch), intent(in) :: batch
    end function

    integer(c_int32_t) function c_fail_insert(sampler, message) bind(c, name="tarn_fail_insert")
        import
        type(c_ptr), value :: sampler
        character(kind=c_char), intent(in) :: message(*)
    end function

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

    pure integer(c_size_t) function c_payload_size(sampler) bind(c, name="tarn_payload_size")
        import
        type(c_ptr), value :: sampler
    end function

    pure integer(c_int) function c_rank(sampler) bind(c, name="tarn_rank")
        import
        type(c_ptr), value :: sampler
    end function

    integer(c_int32_t) function c_local_sample(sampler, items, payloads, capacity, count) &
        bind(c, name="tarn_local_sample")
        import
        type(c_ptr), value :: sampler, items, payloads
        integer(c_size_t), value :: capacity
        integer(c_size_t), intent(out) :: count
    end function

    integer(c_int32_t) function c_gather_sample(sampler, root, items, payloads, capacity, count) &
        bind(c, name="tarn_gather_sample")
        import
        type(c_ptr), value :: sampler, items, payloads
        integer(c_int), value :: root
        integer(c_size_t), value :: capacity
        integer(c_size_t), intent(out) :: count
    end function

    integer(c_int32_t) function c_estimate_total(sampler, values, count, out) bind(c, name="tarn_estimate_total")
        import
        type(c_ptr), value :: sampler
        real(c_double), intent(in) :: values(*)
        integer(c_size_t), value :: count
        type(tarn_estimate), intent(inout) :: out
    end function

    integer(c_int32_t) function c_estimate_items(items, values, count, out) bind(c, name="tarn_estimate_items")
        import
        type(tarn_item), intent(in) :: items(*)
        real(c_double), intent(in) :: values(*)
        integer(c_size_t), value :: count
        type(tarn_estimate), intent(inout) :: out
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
