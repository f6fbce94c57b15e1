! Steps, summaries, repeats and the payload's tag.
module summaries
    use, intrinsic :: iso_c_binding, only: c_char, c_int64_t, c_null_char
    use world
    implicit none
    private
    public :: test_summaries

    real(real64), parameter :: w(4) = [1, 2, 3, 4]
    type(tarn_summary) :: summary
contains
    subroutine test_summaries()
        call totals_of_all_ranks()
        call replayed_steps()
        call negative_steps()
        call ghosts()
        call payload_tags()
    end subroutine

    subroutine totals_of_all_ranks()
        type(tarn_filter) :: filter
        call start(tarn_config(k=20, seed=9, keys=TARN_KEYS_BY_ID))
        call tarn_insert(sampler, w, 4 * my_rank, status)
        call tarn_get_summary(sampler, summary, status)
        call check(status == TARN_ERR_STATE, "a summary between insert and select")
        call tarn_select(sampler, status)
        call tarn_get_summary(sampler, summary, status)
        call succeeded()
        call check(summary%items_seen == 8 .and. summary%weight_seen == 20 .and. summary%size == 8, "the totals")
        call check(summary%k == 20 .and. summary%seed == 9 .and. summary%keys == TARN_KEYS_BY_ID, "the options")
        call check(summary%has_time == 0 .and. summary%weight_complete == 1, "the flags")
        call tarn_process_batch(sampler, [w, w, w], 100 + 12 * my_rank, status) ! more than k, so there is a threshold
        call tarn_get_filter(sampler, filter, status)
        call tarn_get_summary(sampler, summary, status)
        call check(status == TARN_OK .and. summary%weight_complete == 0, "a filter may leave weight out")
    end subroutine

    subroutine replayed_steps()
        call start(tarn_config(k=5))
        call tarn_set_time(sampler, 59, 0.5, status)
        call succeeded()
        call tarn_process_batch(sampler, w, 4 * my_rank, status)
        call tarn_save(sampler, "steps.tarn", status)
        call start(tarn_config(k=5))
        call tarn_load(sampler, "steps.tarn", status)
        call tarn_get_summary(sampler, summary, status)
        call check(summary%has_time == 1 .and. summary%step == 59 .and. summary%time == 0.5, "the saved step")
        call tarn_set_time(sampler, 59, 0.5_real64, status)
        call check_error(sampler, status, TARN_ERR_STATE, "59")
        call tarn_set_time(sampler, 2_int64**40, 0.1_real64, status)
        call tarn_get_summary(sampler, summary, status)
        call check(summary%step == 2_int64**40 .and. summary%time == 0.1_real64, "a step of 64 bits")
    end subroutine

    subroutine negative_steps()
        call start(tarn_config(k=5))
        call tarn_set_time(sampler, -1_int32, 0.0, status)
        call refused("the step is -1")
        call tarn_set_time(sampler, -my_rank, 0.0, status)
        call check(status == TARN_ERR_ARGUMENT, "one rank's negative step is an error on both")
        call tarn_set_time(sampler, 0, 0.0, status)
        call succeeded()
    end subroutine

    ! Both ranks feed the item with the ID 3.
    subroutine ghosts()
        integer(int64) :: repeats
        call start(tarn_config(k=20, keys=TARN_KEYS_BY_ID))
        call tarn_process_batch(sampler, 0 * w + 1, 3 * my_rank, status)
        call tarn_count_repeats(sampler, repeats, status)
        call check(status == TARN_OK .and. repeats == 1, "one repeat")
        call start(tarn_config(k=20))
        call tarn_count_repeats(sampler, repeats, status)
        call check(status == TARN_ERR_ARGUMENT .and. repeats == 0, "repeats need keys by ID")
    end subroutine

    subroutine payload_tags()
        interface
            integer(c_int64_t) function tag_in_c(layout) bind(c, name="tarn_payload_tag")
                import
                character(kind=c_char), intent(in) :: layout(*)
            end function
        end interface
        character(32), parameter :: floats = "x:f32[2]"
        call check(tarn_payload_tag(floats) == tag_in_c("x:f32[2]"//c_null_char), "the tag is that of C")
        call start(tarn_config(k=5, payload_size=8, payload_tag=tarn_payload_tag(floats)))
        call tarn_process_batch(sampler, w, 4 * my_rank, status, spread(real(w, real32), 1, 2))
        call tarn_save(sampler, "tagged.tarn", status)
        call start(tarn_config(k=5, payload_size=8, payload_tag=tarn_payload_tag("x:f64")))
        call tarn_load(sampler, "tagged.tarn", status)
        call check(status /= TARN_OK .and. index(tarn_last_error(sampler), "tag") > 0, "another layout is refused")
        call start(tarn_config(k=5, payload_size=8, payload_tag=tarn_payload_tag(floats)))
        call tarn_load(sampler, "tagged.tarn", status)
        call tarn_get_summary(sampler, summary, status)
        call check(summary%size == 5 .and. summary%payload_tag == tarn_payload_tag(floats), "the same layout loads")
    end subroutine
end module
