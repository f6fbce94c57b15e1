! Reads back the file of the manual's HDF5 example, and compares it with the gathered sample.
subroutine check_file(rank, items, kept)
    use, intrinsic :: iso_c_binding, only: c_loc, c_ptr
    use, intrinsic :: iso_fortran_env, only: int64, real64
    use hdf5
    use tarn
    implicit none
    integer, parameter :: k = 5
    integer, intent(in) :: rank
    type(tarn_item), intent(in) :: items(k)
    real(real64), intent(in) :: kept(3, k)
    integer(int64), target :: ids(k)
    real(real64), target :: weights(k), inclusions(k), positions(3, k)
    integer(hid_t) :: file
    integer :: error

    if (rank /= 0) return
    call h5fopen_f("run.h5", H5F_ACC_RDONLY_F, file, error)
    call read_column("id", h5kind_to_type(int64, H5_INTEGER_KIND), c_loc(ids))
    call read_column("weight", H5T_NATIVE_DOUBLE, c_loc(weights))
    call read_column("inclusion", H5T_NATIVE_DOUBLE, c_loc(inclusions))
    call read_column("position", H5T_NATIVE_DOUBLE, c_loc(positions))
    call h5fclose_f(file, error)
    if (any(ids /= items%id .or. weights /= items%weight .or. inclusions /= items%inclusion)) error stop "other items"
    if (any(positions /= kept)) error stop "other positions"
    print *, "the file holds the sample"
contains
    subroutine read_column(name, number_type, values)
        character(*), intent(in) :: name
        integer(hid_t), intent(in) :: number_type
        type(c_ptr), value :: values
        integer(hid_t) :: dataset
        call h5dopen_f(file, name, dataset, error)
        if (error == 0) call h5dread_f(dataset, number_type, values, error)
        if (error /= 0) error stop "cannot read "//name
        call h5dclose_f(dataset, error)
    end subroutine
end subroutine
