! A block of a global grid. It is an optional argument of the inserts, since another kind of `ids` would need half as
! many of them again. glue/block.c checks it there, so that a mistake reaches all ranks.

!#for KIND in int32 int64
!#generic tarn_block
pure recursive type(tarn_block) function block_@KIND@(global, first, last) result(block)
    integer(@KIND@), intent(in) :: global(:), first(:), last(:)
    block%global = list_of(int(global, int64))
    block%first = list_of(int(first, int64))
    block%last = list_of(int(last, int64))
end function

!#for ALONG in int32 int64
!#generic tarn_block
pure recursive type(tarn_block) function block_@KIND@_along_@ALONG@(global, first, last, along) result(block)
    integer(@KIND@), intent(in) :: global(:), first(:), last(:)
    integer(@ALONG@), intent(in) :: along(:)
    block = block_@KIND@(global, first, last)
    block%along = list_of(int(along, int64))
end function

!#end
!#end
pure recursive type(fortran_list) function list_of(values) result(list)
    integer(int64), intent(in) :: values(:)
    integer :: kept
    kept = min(size(values), size(list%values))
    list%length = size(values)
    list%values(:kept) = values(:kept)
end function
