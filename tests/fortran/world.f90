! The two ranks of a test, through world.c, and a sampler on them.
module world
    use, intrinsic :: iso_c_binding, only: c_bool, c_char, c_int, c_int64_t
    use checks
    implicit none
    integer :: communicator
    type(tarn_sampler) :: sampler
    integer :: status

    interface
        subroutine world_start(handle, rank) bind(c)
            import
            integer(c_int), intent(out) :: handle, rank
        end subroutine

        subroutine world_end() bind(c)
        end subroutine

        logical(c_bool) function world_agrees(bytes, size) bind(c)
            import
            character(kind=c_char), intent(in) :: bytes(*)
            integer(c_int), value :: size
        end function

        integer(c_int64_t) function peak_kibibytes() bind(c)
            import
        end function
    end interface
contains
    subroutine begin_tests()
        integer(c_int) :: handle, rank
        call world_start(handle, rank)
        communicator = handle
        my_rank = rank
    end subroutine

    subroutine end_tests()
        call tarn_free(sampler)
        call world_end()
        print "(a)", "all checks passed"
    end subroutine

    subroutine start(config)
        type(tarn_config), intent(in) :: config
        call tarn_free(sampler)
        call tarn_init(communicator, config, sampler, status)
        call succeeded()
    end subroutine

    subroutine succeeded()
        call check_ok(sampler, status)
    end subroutine

    ! The last collective call has refused an argument, with one text on all ranks.
    subroutine refused(text)
        character(*), intent(in) :: text
        call check_error(sampler, status, TARN_ERR_ARGUMENT, text)
        call check_ranks_agree(tarn_last_error(sampler))
    end subroutine

    subroutine check_ranks_agree(bytes)
        character(*), intent(in) :: bytes
        call check(logical(world_agrees(bytes, len(bytes, c_int))), "the ranks agree on "//bytes)
    end subroutine
end module
