! Checkpoint files and tables, in the working directory.
module files
    use world
    implicit none
    private
    public :: test_files

    type(tarn_config), parameter :: config = tarn_config(k=5, seed=6, payload_size=37)
    type(tarn_item), allocatable :: items(:)
contains
    subroutine test_files()
        integer(int32) :: ids(8), i
        ids = [(8_int32 * int(my_rank, int32) + i, i=1, 8)]
        call start(config)
        call tarn_process_batch(sampler, real(ids), ids, status, int(ids, int8), -ids, &
            spread(ids / 4.0_real64, 1, 3), ids * 2_int64**40)
        items = gathered(sampler)
        call save_and_load()
        call tables()
        call points()
        call series()
    end subroutine

    subroutine save_and_load()
        character(64), parameter :: padded = "run.tarn"
        call tarn_save(sampler, padded, status)
        call succeeded()
        call start(config)
        call tarn_load(sampler, "missing.tarn", status)
        call check_error(sampler, status, TARN_ERR_FILE, "missing.tarn")
        call check_ranks_agree(tarn_last_error(sampler))
        call tarn_load(sampler, "run.tarn", status)
        call succeeded()
        call check(same(gathered(sampler), items), "the loaded sample")
    end subroutine

    subroutine tables()
        type(tarn_field), parameter :: fields(4) = [tarn_field("flag", TARN_FIELD_U8), &
            tarn_field("tag", TARN_FIELD_I32), tarn_field("x", TARN_FIELD_F64, count=3), &
            tarn_field("big", TARN_FIELD_I64)]
        call tarn_write(sampler, "sample.csv  ", status, fields)
        call check_columns([1d0, -1d0, 0.25d0, 0.25d0, 0.25d0, 2d0**40], "inclusion,flag,tag,x")
        call tarn_write(sampler, "sample.csv", status, [tarn_field("z", TARN_FIELD_F64, offset=21), fields(4), &
            tarn_field("tag", TARN_FIELD_I32, offset=1)])
        call check_columns([0.25d0, 2d0**40, -1d0], "inclusion,z,big,tag")
        call tarn_write(sampler, "sample.csv", status)
        call check_columns([real(real64) ::], "id,weight,inclusion")
        call tarn_write(sampler, "sample.csv", status, [fields, tarn_field("more", TARN_FIELD_U8)])
        call refused("more")
        call tarn_write(sampler, "sample.csv", status, [tarn_field("before", TARN_FIELD_U8, offset=-2)])
        call refused("before")
    end subroutine

    ! Of two fields of three reals, tarn_write takes the first for the points.
    subroutine points()
        type(tarn_field), parameter :: fields(2) = [tarn_field("v", TARN_FIELD_F64, count=3, offset=5), &
            tarn_field("p", TARN_FIELD_F64, count=3, offset=13)]
        character(16), parameter :: first = "v", second = "p"
        call tarn_write(sampler, "plain.vtp", status, fields)
        call succeeded()
        call tarn_write_points(sampler, "first.vtp  ", status, fields, first)
        call succeeded()
        call tarn_write_points(sampler, "second.vtp", status, fields, position=second)
        call succeeded()
        if (my_rank == 0) then
            call check(text_of("first.vtp") == text_of("plain.vtp"), "points at the first field")
            call check(text_of("second.vtp") /= text_of("plain.vtp"), "points at the second field")
        end if
        call tarn_write_points(sampler, "none.vtp", status, fields, "velocity")
        call refused("velocity")
    end subroutine

    ! The last frame is that of a restart from an earlier step, which drops the frame of step 20.
    subroutine series()
        integer, parameter :: steps(4) = [0, 10, 20, 10]
        real(real64), parameter :: times(4) = [0.25_real64, 1.5_real64, 2.75_real64, 1.625_real64]
        character(:), allocatable :: listing
        integer :: i
        call start(tarn_config(k=5, payload_size=16))
        do i = 1, size(steps)
            call tarn_reset(sampler, i, status)
            call tarn_set_time(sampler, steps(i), times(i), status)
            call tarn_process_batch(sampler, [1.0, 2.0], 0, status, [1d0, 2d0], 1d0 + my_rank, &
                block=tarn_block([2, 2], [1, my_rank + 1], [2, my_rank + 1], along=[1, 2]))
            call tarn_write(sampler, "run.pvd  ", status, [tarn_field("position", TARN_FIELD_F64, count=2)])
            call succeeded()
        end do
        if (my_rank /= 0) return
        listing = text_of("run.pvd")
        call check(index(listing, 'timestep="0.25"') > 0 .and. index(listing, 'timestep="1.625"') > 0, listing)
        call check(index(listing, "run_000010.vtp") > 0 .and. index(listing, "run_000020.vtp") == 0, listing)
        call check(index(text_of("run_000010.vtp"), 'NumberOfPoints="4"') > 0, "a frame")
    end subroutine

    function text_of(path) result(text)
        character(*), intent(in) :: path
        character(:), allocatable :: text
        integer :: unit, length
        open (newunit=unit, file=path, access="stream", action="read", status="old")
        inquire (unit, size=length)
        allocate (character(length) :: text)
        read (unit) text
        close (unit)
    end function

    ! Each column of the fields is the ID times its factor.
    subroutine check_columns(factors, names)
        real(real64), intent(in) :: factors(:)
        character(*), intent(in) :: names
        character(200) :: heading
        type(tarn_item) :: item
        real(real64) :: values(size(factors))
        integer :: unit, i
        call succeeded()
        if (my_rank /= 0) return
        open (newunit=unit, file="sample.csv", action="read", status="old")
        read (unit, "(a)") heading
        call check(index(heading, names) > 0, "the heading "//trim(heading))
        do i = 1, size(items)
            read (unit, *) item, values
            call check(same([item], items(i:i)) .and. all(values == factors * item%id), "a row under "//names)
        end do
        close (unit)
    end subroutine
end module
