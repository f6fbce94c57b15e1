! What the Fortran tests share.
module checks
    use, intrinsic :: iso_fortran_env, only: int8, int32, int64, real32, real64
    use tarn
    implicit none
    integer :: my_rank = 0
contains
    subroutine check(condition, what)
        logical, intent(in) :: condition
        character(*), intent(in) :: what
        if (.not. condition) error stop "failed: "//what
    end subroutine

    subroutine check_ok(sampler, status)
        type(tarn_sampler), intent(in) :: sampler
        integer, intent(in) :: status
        call check(status == TARN_OK, tarn_last_error(sampler))
    end subroutine

    subroutine check_error(sampler, status, expected, text)
        type(tarn_sampler), intent(in) :: sampler
        integer, intent(in) :: status
        integer(int32), intent(in) :: expected
        character(*), intent(in) :: text
        character(:), allocatable :: message
        message = tarn_last_error(sampler)
        call check(status == expected .and. index(message, text) > 0, &
            "expected '"//text//"', got "//tarn_strerror(status)//": "//message)
    end subroutine

    function gathered(sampler) result(items)
        type(tarn_sampler), intent(inout) :: sampler
        type(tarn_item), allocatable :: items(:)
        integer :: status
        call tarn_gather_sample(sampler, TARN_ALL_RANKS, items, status)
        call check_ok(sampler, status)
    end function

    logical function same(a, b)
        type(tarn_item), intent(in) :: a(:), b(:)
        same = size(a) == size(b) .and. size(a) > 0
        if (same) same = all(transfer(a, [0_int64]) == transfer(b, [0_int64]))
    end function
end module
