! Empty arrays with gfortran.
!
! The weights of a batch and the IDs of a scan are assumed-rank arguments. To such an argument gfortran passes an empty
! temporary, as m(1:n) * v(1:n) is for n = 0, with exactly the descriptor of an array of assumed size, w(0:*). The glue
! has to refuse both. An assumed-shape argument tells them apart, since it cannot take an array of assumed size. So each
! of those procedures has a twin with such an argument, for each rank up to 4, which is that of blocks of a 3-D grid.
!
! That argument is type(*), and its type is checked at run time. With a declared type, gfortran forgets the distance
! between the elements behind a pointer to a component, as in p => atoms%energy, and the wrong numbers would be read.
!
! The assumed-rank procedures must stay, for callers whose own array has an assumed rank or size. The standard does not
! allow both in one generic interface. gfortran 12 to 16 do if some argument of the twin is polymorphic and of assumed
! rank, and they try the later procedure first. So this file is included last.
!
! Other compilers need no twins. For them one integer of each twin has 8 or 16 bits, so the interfaces are standard.

!#for RANK:SHAPE in 1|: 2|:,: 3|:,:,: 4|:,:,:,:
!#for ID in int64 int32
!#for CALL:INTO:PART in insert:sampler:%handle process_batch:sampler:%handle feeder_insert:feeder:
!#generic tarn_@CALL@
recursive subroutine @CALL@_rank@RANK@_@ID@(@INTO@, weights, ids, status, payloads, &
    payloads2, payloads3, payloads4, payloads5, payloads6, payloads7, payloads8, payloads9, id_offset, for_each, block)
    type(tarn_@INTO@), intent(inout) :: @INTO@
    type(*), intent(in), target :: weights(@SHAPE@)
    integer(twin_@ID@), intent(in), target :: ids(..)
    class(*), intent(inout) :: status(..)
    type(*), intent(in), target, optional, dimension(..) :: payloads, &
        payloads2, payloads3, payloads4, payloads5, payloads6, payloads7, payloads8, payloads9, for_each
    integer(int64), intent(in), optional :: id_offset
    type(tarn_block), intent(in), target, optional :: block
    type(fortran_batch) :: batch
    if (.not. suits_twin(status)) then
        call set_status(status, c_fail_@INTO@(@INTO@%handle, wrong_integers))
        return
    end if
    if (all(glue_type_of(weights) /= [glue_type_of(0.0_real32), glue_type_of(0.0_real64)])) then
        call set_status(status, c_fail_@INTO@(@INTO@%handle, "the weights must be real32 or real64"//c_null_char))
        return
    end if
    call describe_ids(batch, ids, id_offset, for_each, block)
    call describe(weights, batch%weights)
    batch%weights%extents(@RANK@) = size(weights, @RANK@, int64)
    call describe_payloads(batch%payloads, payloads, &
        payloads2, payloads3, payloads4, payloads5, payloads6, payloads7, payloads8, payloads9)
    call set_status(status, glue_@CALL@(@INTO@@PART@, batch))
end subroutine

!#end
!#end
!#for STATUS in int64 int32
!#generic tarn_tracker_scan
recursive subroutine tracker_scan_rank@RANK@_@STATUS@(tracker, ids, matches, status, id_offset, for_each)
    class(tarn_tracker), intent(in) :: tracker(..)
    type(*), intent(in), target :: ids(@SHAPE@)
    type(tarn_match), allocatable, intent(out) :: matches(:)
    integer(twin_@STATUS@), intent(out) :: status
    integer(int64), intent(in), optional :: id_offset
    type(*), intent(in), target, optional :: for_each(..)
    type(fortran_batch) :: batch
    call describe_ids(batch, ids, id_offset, for_each)
    batch%ids%extents(@RANK@) = size(ids, @RANK@, int64)
    status = int(scan_as_twin(tracker, glue_type_of(ids), batch, matches), twin_@STATUS@)
end subroutine

!#end
!#end
recursive integer(c_int32_t) function scan_as_twin(tracker, type_of_ids, batch, matches) result(status)
    class(tarn_tracker), intent(in) :: tracker(..)
    integer(c_int), intent(in) :: type_of_ids
    type(fortran_batch), intent(in) :: batch
    type(tarn_match), allocatable, intent(out) :: matches(:)
    logical :: are_integers
    are_integers = any(type_of_ids == [glue_type_of(0_int32), glue_type_of(0_int64)])
    if (is_gfortran .and. are_integers) then
        select rank (tracker)
        rank (0)
            status = scan_into(tracker, batch, matches)
        rank default
            status = c_fail(c_null_ptr, TARN_ERR_ARGUMENT, "a scan takes one tracker, not an array"//c_null_char)
        end select
    else
        status = c_fail(c_null_ptr, TARN_ERR_ARGUMENT, wrong_integers)
    end if
    if (.not. allocated(matches)) allocate (matches(0))
end function

! A twin lets two mistakes past the compiler: a `status` that is none, and short IDs.
recursive logical function suits_twin(status) result(suits)
    class(*), intent(in) :: status(..)
    suits = .false.
    select rank (status) ! If your compiler stops here, it is too old: gfortran 12 is the first that suits Tarn.
    rank (0)
        select type (status)
!#for KIND in int32 int64
        type is (integer(@KIND@))
            suits = is_gfortran
!#end
        end select
    end select
end function

recursive subroutine set_status(status, outcome)
    class(*), intent(inout) :: status(..)
    integer(c_int32_t), intent(in) :: outcome
    select rank (status)
    rank (0)
        select type (status)
!#for KIND in int32 int64
        type is (integer(@KIND@))
            status = outcome
!#end
        end select
    end select
end subroutine
