! Feeding the stream by batches. glue/batch.c checks the arrays.

!#for STATUS:SUFFIX in int32: int64:_int64
!#generic tarn_select
subroutine tarn_select@SUFFIX@(sampler, status)
    type(tarn_sampler), intent(inout) :: sampler
    integer(@STATUS@), intent(out) :: status
    status = c_select(sampler%handle)
end subroutine

!#for CALL:INTO:PART in insert:sampler:%handle process_batch:sampler:%handle feeder_insert:feeder:
!#generic tarn_@CALL@
recursive subroutine @CALL@_struct@SUFFIX@(@INTO@, batch, status)
    type(tarn_@INTO@), intent(inout) :: @INTO@
    type(tarn_batch), intent(in) :: batch
    integer(@STATUS@), intent(out) :: status
    type(tarn_batch) :: complete
    complete = batch
    complete%struct_size = c_sizeof(batch)
    status = c_@CALL@(@INTO@%handle, complete)
end subroutine

!#for ITEMS:TYPE:KIND:SHAPE in weights:real:real:(..) count:integer:int:
!#for BITS in 64 32
!#for ID in int64 int32
!#generic tarn_@CALL@
recursive subroutine @CALL@_@KIND@@BITS@_@ID@@SUFFIX@(@INTO@, @ITEMS@, ids, status, payloads, &
    payloads2, payloads3, payloads4, payloads5, payloads6, payloads7, payloads8, payloads9, id_offset, for_each, block)
    type(tarn_@INTO@), intent(inout) :: @INTO@
    @TYPE@(@KIND@@BITS@), intent(in), target :: @ITEMS@@SHAPE@
    integer(@ID@), intent(in), target :: ids(..)
    integer(@STATUS@), intent(out) :: status
    type(*), intent(in), target, optional, dimension(..) :: payloads, &
        payloads2, payloads3, payloads4, payloads5, payloads6, payloads7, payloads8, payloads9, for_each
    integer(int64), intent(in), optional :: id_offset
    type(tarn_block), intent(in), target, optional :: block
    type(fortran_batch) :: batch
    call describe_ids(batch, ids, id_offset, for_each, block)
    call describe(@ITEMS@, batch%@ITEMS@)
    call describe_payloads(batch%payloads, payloads, &
        payloads2, payloads3, payloads4, payloads5, payloads6, payloads7, payloads8, payloads9)
    status = glue_@CALL@(@INTO@@PART@, batch)
end subroutine

!#end
!#end
!#end
!#end
!#end
