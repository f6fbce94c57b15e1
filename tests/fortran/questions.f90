! Totals, means, ratios and quantiles, against the C call and against a stream whose answers are known.
module questions
    use, intrinsic :: iso_c_binding, only: c_double, c_int32_t, c_int64_t, c_ptr
    use world
    implicit none
    private
    public :: test_questions

    type :: cell
        real(real64) :: energy, mass
        integer(int32) :: region
    end type

    integer, parameter :: regions = 3
    real(real64), parameter :: share = 0.3_real64
    type(tarn_item), allocatable :: items(:)
    type(tarn_summary) :: summary
    type(tarn_answer) :: answer, answers(regions)

    interface
        integer(c_int32_t) function ask_in_c(sampler, statistic, values, measure, groups, group_count, probability, &
            answers) bind(c)
            import
            type(c_ptr), value :: sampler
            integer(c_int32_t), value :: statistic, group_count
            real(c_double), intent(in) :: values(*), measure(*)
            integer(c_int32_t), intent(in) :: groups(*)
            real(c_double), value :: probability
            type(tarn_answer), intent(inout) :: answers(*)
        end function
    end interface
contains
    subroutine test_questions()
        integer(int32) :: statistic
        integer :: on_rank_1
        do on_rank_1 = 0, 500, 500
            call feed(100, merge(700, on_rank_1, my_rank == 0))
            do statistic = TARN_TOTAL, TARN_QUANTILE
                call as_in_c(statistic)
            end do
        end do
        call errors(items%weight)
        call feed(100, merge(10, 0, my_rank == 0))
        call exact_answers()
    end subroutine

    subroutine feed(k, count)
        integer, intent(in) :: k, count
        integer :: i
        call start(tarn_config(k=k, seed=3))
        call tarn_process_batch(sampler, [(1.0 + mod(i, 7), i=1, count)], 1 + 1000 * my_rank, status)
        call tarn_get_summary(sampler, summary, status)
        call tarn_local_sample(sampler, items, status)
        call succeeded()
    end subroutine

    ! The regions -1 and 0 are in no group.
    elemental type(cell) function cell_of(item)
        type(tarn_item), intent(in) :: item
        cell_of = cell(real(item%id, real64), item%weight, int(mod(item%id, regions + 2_int64) - 1, int32))
    end function

    subroutine check_same(found, wanted, what)
        type(tarn_answer), intent(in) :: found(:), wanted(:)
        character(*), intent(in) :: what
        call check(status == TARN_OK, what//": "//tarn_last_error(sampler)//tarn_last_error())
        call check(all(transfer(found, [0_int64]) == transfer(wanted, [0_int64])), what)
        answer = tarn_answer()
        answers = tarn_answer()
    end subroutine

    subroutine as_in_c(statistic)
        integer(int32), intent(in) :: statistic
        real(real64), parameter :: edges(*) = [1, 2, 3, 4]
        type(cell), allocatable, target :: cells(:)
        type(tarn_item), allocatable :: sample(:)
        type(tarn_answer) :: of_all(1), by_region(regions), table(2, regions)
        real(real64), allocatable :: columns(:, :)
        real(real64), pointer :: masses(:)
        integer(int64) :: long_status
        allocate (cells, source=cell_of(items))
        status = ask_in_c(sampler%handle, statistic, [cells%energy], [cells%mass], 0_int32 * cells%region, 1_int32, &
            share, of_all)
        call succeeded()
        status = ask_in_c(sampler%handle, statistic, [cells%energy], [cells%mass], cells%region - 1_int32, &
            int(regions, int32), share, by_region)
        call check(status == TARN_OK .and. all(by_region%items > 0 .and. by_region%standard_error > 0), "the C call")

        call tarn_ask(sampler, statistic, answer, status, abs(cells%energy), cells%mass, share)
        call check_same([answer], of_all, "no groups")
        masses => cells%mass
        call tarn_ask(sampler, statistic, cells%region, answers, status, cells%energy, masses, share)
        call check_same(answers, by_region, "groups")
        allocate (columns, source=transpose(reshape([cells%energy, cells%mass], [size(cells), 2])))
        call tarn_ask(sampler, statistic, int(cells%region, int64), table(2, :), long_status, probability=share, &
            values=columns(1, :), measure=columns(2, :))
        status = int(long_status)
        call check_same(table(2, :), by_region, "rows, and groups of int64")
        call tarn_ask(sampler, statistic, cells%region + 0.5_real64, edges, answers, status, cells%energy, masses, &
            share)
        call check_same(answers, by_region, "bins")

        allocate (sample, source=gathered(sampler))
        cells = cell_of(sample)
        call tarn_ask_sample(summary, sample, statistic, answer, status, cells%energy, cells%mass, share)
        call check_same([answer], of_all, "a gathered sample")
        call tarn_ask_sample(summary, sample, statistic, cells%region, answers, status, cells%energy, cells%mass, share)
        call check_same(answers, by_region, "a gathered sample in groups")
        call tarn_ask_sample(summary, sample, statistic, cells%region + 0.5_real64, edges, answers, status, &
            cells%energy, cells%mass, share)
        call check_same(answers, by_region, "a gathered sample in bins")
    end subroutine

    ! The sample holds the whole stream, whose IDs are 1 to 10. Rank 1 is empty.
    subroutine exact_answers()
        real(real64), parameter :: edges(*) = [2, 4, 5, 9]
        real(real64), allocatable :: ids(:)
        allocate (ids, source=real(items%id, real64))
        call tarn_ask(sampler, TARN_TOTAL, answer, status)
        call check(status == TARN_OK .and. answer%value == 10 .and. answer%standard_error == 0, "the number of items")
        call tarn_ask(sampler, TARN_MEAN, answer, status, values=ids)
        call check(status == TARN_OK .and. answer%value == 5.5, "a mean")
        call tarn_ask(sampler, TARN_QUANTILE, answer, status, values=ids, probability=0.25_real64)
        call check(status == TARN_OK .and. answer%value == 3, "a quantile")
        call tarn_ask(sampler, TARN_TOTAL, ids, edges, answers, status)
        call check(status == TARN_OK .and. all(answers%value == [2, 1, 5]), "only the last bin has its upper edge")
    end subroutine

    ! Only rank 1 is at fault where that is possible.
    subroutine errors(unknown)
        real(real64), intent(in) :: unknown(*)
        real(real64) :: x(size(items)), nan
        integer(int64) :: groups(size(items))
        integer :: n
        n = size(items)
        x = 1
        groups = 1
        nan = transfer(-1_int64, nan)
        answers%value = -1
        call tarn_ask(sampler, TARN_TOTAL, groups, answers, status, x(:n - my_rank))
        call refused("values(")
        call tarn_ask(sampler, TARN_MEAN, groups, answers, status, x, unknown)
        call refused("the size of measure(*) is unknown")
        call tarn_ask(sampler, TARN_TOTAL, groups(:n - my_rank), answers, status)
        call refused("groups(")
        call tarn_ask(sampler, TARN_TOTAL, groups + my_rank * 2_int64**32, answers, status)
        call refused("in group 4294967297, but there are 3 answers")
        call tarn_ask(sampler, TARN_TOTAL, groups, answers(:1 - my_rank), status)
        call refused("there are 0 answers")
        call tarn_ask(sampler, TARN_QUANTILE, groups, answers, status, x)
        call refused("needs the argument probability")
        call tarn_ask(sampler, TARN_TOTAL, x, real([1, 2, 3], real64), answers(:2 + my_rank), status)
        call refused("edges(3) for 3 answers")
        call tarn_ask(sampler, TARN_TOTAL, x, real([1, 2, 3 - my_rank, 4], real64), answers, status)
        call refused("the edges must rise, but 2 follows 2")
        call tarn_ask(sampler, TARN_TOTAL, x, [x(1), nan], answers(:1), status)
        call refused("the edges must rise")
        if (my_rank == 1) x(2) = nan
        call tarn_ask(sampler, TARN_TOTAL, x, real([1, 2, 3, 4], real64), answers, status)
        call refused("the position at index 1 is NaN")
        call tarn_ask(sampler, TARN_TOTAL, groups, answers, status, x)
        call refused("NaN")

        call tarn_ask_sample(summary, items, TARN_TOTAL, groups(2:), answers, status)
        call check(status == TARN_ERR_ARGUMENT .and. index(tarn_last_error(), "groups(") > 0, "too few groups")
        call tarn_ask_sample(summary, items, TARN_TOTAL, groups, answers, status)
        call check(status == TARN_ERR_ARGUMENT, "one rank's part is not the whole sample")
        call check(all(answers%value == -1), "nothing is written after an error")
    end subroutine
end module
