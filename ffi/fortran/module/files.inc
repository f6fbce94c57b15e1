! Checkpoints and samples as files. As in `open`, the blanks that end a path are not part of it.

!#for STATUS in int32 int64
!#for CALL in save load
!#generic tarn_@CALL@
subroutine @CALL@_@STATUS@(sampler, path, status)
    type(tarn_sampler), intent(inout) :: sampler
    character(*), intent(in) :: path
    integer(@STATUS@), intent(out) :: status
    status = c_@CALL@(sampler%handle, trim(path)//c_null_char)
end subroutine

!#end
!#generic tarn_write
subroutine write_@STATUS@(sampler, path, status, fields)
    type(tarn_sampler), intent(inout) :: sampler
    character(*), intent(in) :: path
    integer(@STATUS@), intent(out) :: status
    type(tarn_field), intent(in), optional :: fields(:)
    type(tarn_field) :: none(0)
    if (present(fields)) then
        status = write_fields(sampler, path, fields)
    else
        status = write_fields(sampler, path, none)
    end if
end subroutine

!#generic tarn_write_points
subroutine write_points_@STATUS@(sampler, path, status, fields, position)
    type(tarn_sampler), intent(inout) :: sampler
    character(*), intent(in) :: path, position
    integer(@STATUS@), intent(out) :: status
    type(tarn_field), intent(in) :: fields(:)
    status = write_fields(sampler, path, fields, position)
end subroutine

!#end
integer(c_int32_t) function write_fields(sampler, path, fields, position) result(status)
    type(tarn_sampler), intent(inout) :: sampler
    character(*), intent(in) :: path
    type(tarn_field), intent(in) :: fields(:)
    character(*), intent(in), optional :: position
    character(len(fields%name) + 1, c_char), target :: names(size(fields))
    type(c_field) :: converted(size(fields))
    integer(c_int64_t) :: offset
    integer :: i
    offset = 0
    do i = 1, size(fields)
        if (fields(i)%offset /= after_last_field) offset = fields(i)%offset
        names(i) = trim(fields(i)%name)//c_null_char
        converted(i) = c_field(c_loc(names(i)(1:1)), offset, fields(i)%type, fields(i)%count)
        offset = offset + fields(i)%count * bytes_of_one(fields(i)%type)
    end do
    if (present(position)) then
        status = c_write_points(sampler%handle, trim(path)//c_null_char, converted, size(fields, kind=c_size_t), &
            trim(position)//c_null_char)
    else
        status = c_write(sampler%handle, trim(path)//c_null_char, converted, size(fields, kind=c_size_t))
    end if
end function

! The library refuses an unknown type, so its size does not matter.
pure integer(c_int64_t) function bytes_of_one(field_type) result(bytes)
    integer(c_int32_t), intent(in) :: field_type
    select case (field_type)
    case (TARN_FIELD_F64, TARN_FIELD_I64, TARN_FIELD_U64)
        bytes = 8
    case (TARN_FIELD_F32, TARN_FIELD_I32, TARN_FIELD_U32)
        bytes = 4
    case default
        bytes = 1
    end select
end function
