    ! What all forms of a question declare.
    type(tarn_@TO@), intent(@INTENT@) :: @TO@
!#for NAME in @ITEMS@
    type(tarn_item), intent(in), target :: @NAME@(:)
!#end
    integer(c_int32_t), intent(in) :: statistic
    integer(@STATUS@), intent(out) :: status
    real(real64), intent(in), target, optional :: values(..), measure(..)
    real(real64), intent(in), optional :: probability
    type(fortran_question) :: question
