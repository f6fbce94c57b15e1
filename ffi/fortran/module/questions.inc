! Questions about the stream, to a sampler or to a gathered sample. glue/ask.c checks the arrays.
!
! The arrays with an entry for each item have an assumed rank, so that gfortran describes a pointer to a component
! rightly. The number of items is known, so an empty expression is not mistaken for an array of assumed size.

recursive subroutine describe_question(question, statistic, answers, values, measure, probability)
    type(fortran_question), intent(out) :: question
    integer(c_int32_t), intent(in) :: statistic
    type(*), intent(in), target :: answers(..)
    type(*), intent(in), target, optional :: values(..), measure(..)
    real(real64), intent(in), optional :: probability
    call describe_optional(values, question%values)
    call describe_optional(measure, question%measure)
    question%groups%dimensions = absent
    question%positions%dimensions = absent
    question%edges%dimensions = absent
    call describe(answers, question%answers)
    question%statistic = statistic
    question%has_probability = present(probability)
    question%probability = 0
    if (present(probability)) question%probability = probability
end subroutine

recursive integer(c_int32_t) function put_to_sampler(sampler, question) result(status)
    type(tarn_sampler), intent(inout) :: sampler
    type(fortran_question), intent(inout) :: question
    status = glue_ask(sampler%handle, question)
end function

recursive integer(c_int32_t) function put_to_summary(summary, items, question) result(status)
    type(tarn_summary), intent(in) :: summary
    type(tarn_item), intent(in), target :: items(:)
    type(fortran_question), intent(inout) :: question
    type(tarn_summary) :: complete
    type(fortran_array) :: array
    status = check_compiler() ! No init need have come before this call.
    if (status /= TARN_OK) return
    complete = summary
    complete%struct_size = c_sizeof(summary)
    call describe(items, array)
    status = glue_ask_sample(complete, array, size(items, kind=c_size_t), question)
end function

! Only tarn_ask_sample has items: for tarn_ask, the loop that declares them is empty.
!#for CALL:TO:INTENT:ITEMS:SOURCE in ask:sampler:inout::sampler ask_sample:summary:in:items:summary,items
!#for STATUS in int32 int64
!#generic tarn_@CALL@
recursive subroutine @CALL@_whole_@STATUS@(@SOURCE@, statistic, answer, status, values, measure, probability)
    !#include question_arguments.inc
    type(tarn_answer), intent(inout), target :: answer
    call describe_question(question, statistic, answer, values, measure, probability)
    status = put_to_@TO@(@SOURCE@, question)
end subroutine

!#for GROUP in int32 int64
!#generic tarn_@CALL@
recursive subroutine @CALL@_groups_@GROUP@_@STATUS@(@SOURCE@, statistic, groups, answers, status, &
    values, measure, probability)
    !#include question_arguments.inc
    integer(@GROUP@), intent(in), target :: groups(..)
    type(tarn_answer), intent(inout), target :: answers(:)
    call describe_question(question, statistic, answers, values, measure, probability)
    call describe(groups, question%groups)
    status = put_to_@TO@(@SOURCE@, question)
end subroutine

!#end
!#generic tarn_@CALL@
recursive subroutine @CALL@_bins_@STATUS@(@SOURCE@, statistic, positions, edges, answers, status, &
    values, measure, probability)
    !#include question_arguments.inc
    real(real64), intent(in), target :: positions(..), edges(..)
    type(tarn_answer), intent(inout), target :: answers(:)
    call describe_question(question, statistic, answers, values, measure, probability)
    call describe(positions, question%positions)
    call describe(edges, question%edges)
    status = put_to_@TO@(@SOURCE@, question)
end subroutine

!#end
!#end
