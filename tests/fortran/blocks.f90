! Blocks of a global grid. With keys by ID, every way to cut the grid must give the sample of one packed array.
module blocks
    use world
    implicit none
    private
    public :: test_blocks

    ! nx = ny, so that no size tells x from y.
    integer, parameter :: nx = 12, ny = 12, nz = 5, k = 90, global(3) = [nx, ny, nz], origin(3) = 1
    integer, parameter :: cells = nx * ny * nz, first_id = 1000
    ! The halos are invalid weights, so a step into them is an error.
    real(real64) :: e(0:nx + 1, 0:ny + 1, 0:nz + 1), x(nx), y(ny), z(nz)
    type(tarn_item), allocatable :: expected(:)
    logical :: weighted
contains
    subroutine test_blocks()
        integer(int32) :: sampling
        integer :: i
        e = -1
        e(1:nx, 1:ny, 1:nz) = reshape([(weight_of(i), i=0, cells - 1)], global)
        x = [(100 + i, i=1, nx)]
        y = [(200 + i, i=1, ny)]
        z = [(300 + i, i=1, nz)]
        do sampling = TARN_WEIGHTED, TARN_UNIFORM
            weighted = sampling == TARN_WEIGHTED
            call start(tarn_config(k=k, seed=3, keys=TARN_KEYS_BY_ID, sampling=sampling, payload_size=32, feeders=3))
            call sample_packed_grid()
            call every_cut()
            call tiles_from_threads()
            if (weighted) call other_layouts()
            call start(tarn_config(k=k, seed=3, sampling=sampling))
            call jumps_as_with_listed_ids()
        end do
        call other_dimensions()
        call large_ids()
        call coordinates_of_several_numbers()
        call mistakes()
    end subroutine

    elemental real(real64) function weight_of(cell)
        integer, intent(in) :: cell
        weight_of = mod(cell * cell, 31)
    end function

    ! x, y, z and the weight of the cell with an ID.
    function payload_of(id) result(payload)
        integer(int64), intent(in) :: id
        real(real64) :: payload(4)
        integer :: cell
        cell = int(id) - first_id
        payload = [x(mod(cell, nx) + 1), y(mod(cell / nx, ny) + 1), z(cell / (nx * ny) + 1), weight_of(cell)]
    end function

    subroutine sample_packed_grid()
        real(real64) :: payloads(4, cells)
        integer :: i, n
        n = cells * my_rank
        payloads = reshape([(payload_of(int(first_id + i, int64)), i=0, cells - 1)], shape(payloads))
        if (weighted) call tarn_process_batch(sampler, payloads(4, :n), first_id, status, payloads(:, :n))
        if (.not. weighted) call tarn_process_batch(sampler, n, first_id, status, payloads(:, :n))
        call succeeded()
        expected = gathered(sampler)
        call tarn_reset(sampler, 3, status)
    end subroutine

    subroutine compare(what)
        character(*), intent(in) :: what
        type(tarn_item), allocatable :: items(:)
        real(real64) :: kept(4, k)
        integer :: i
        call check(status == TARN_OK, what//": "//tarn_last_error(sampler))
        call tarn_gather_sample(sampler, TARN_ALL_RANKS, items, status, kept)
        call check(same(items, expected), what//": the sample")
        call check(all([(all(kept(:, i) == payload_of(items(i)%id)), i=1, k)]), what//": the payloads")
        call tarn_reset(sampler, 3, status)
    end subroutine

    ! The first and the last cut of each dimension leave a rank with an empty block.
    subroutine every_cut()
        integer :: dimension, cut, lo(3), hi(3)
        type(tarn_block) :: block
        do dimension = 1, 3
            do cut = 0, global(dimension)
                lo = 1
                hi = global
                if (my_rank == 0) hi(dimension) = cut
                if (my_rank == 1) lo(dimension) = cut + 1
                block = tarn_block(global, lo, hi, along=[1, 2, 3])
                associate (w => e(lo(1):hi(1), lo(2):hi(2), lo(3):hi(3)), xs => x(lo(1):hi(1)), ys => y(lo(2):hi(2)), &
                    zs => z(lo(3):hi(3)))
                    if (weighted) then
                        call tarn_process_batch(sampler, w, first_id, status, xs, ys, zs, w, block=block)
                        call compare("a cut")
                        call tarn_process_batch(sampler, abs(w), first_id, status, xs, ys, zs, abs(w), block=block)
                    else
                        call tarn_process_batch(sampler, size(w), first_id, status, xs, ys, zs, w, block=block)
                    end if
                end associate
                call compare("a cut, with an expression or a count")
            end do
        end do
    end subroutine

    ! Each tile is a part of a plane, so z is a scalar.
    subroutine tiles_from_threads()
        type(tarn_feeder) :: feeder
        type(tarn_block) :: block
        integer :: thread, plane, i, j, own_status
        !$omp parallel do num_threads(3) private(feeder, block, plane, i, j, own_status)
        do thread = 0, 2
            call tarn_feeder_of(sampler, thread, feeder, own_status)
            i = 4 * thread + 1
            j = 6 * my_rank + 1
            do plane = 1, nz
                block = tarn_block(global, [i, j, plane], [i + 3, j + 5, plane], along=[1, 2, 3])
                associate (w => e(i:i + 3, j:j + 5, plane), xs => x(i:i + 3), ys => y(j:j + 5))
                    if (weighted) then
                        call tarn_feeder_insert(feeder, w, first_id, own_status, xs, ys, z(plane), w, block=block)
                    else
                        call tarn_feeder_insert(feeder, 24, first_id, own_status, xs, ys, z(plane), w, block=block)
                    end if
                end associate
            end do
        end do
        call tarn_select(sampler, status)
        call compare("tiles")
    end subroutine

    ! Rank 0 has the whole grid, and rank 1 makes no insert.
    subroutine other_layouts()
        type :: cell
            real(real64) :: energy
            integer(int32) :: id, padding
        end type
        type(cell) :: records(0:nx, ny, nz)
        real(real64) :: w(nx, ny, nz), mirrored(nx, ny, nz), flat(cells), backwards(ny)
        type(tarn_block) :: whole
        integer :: layout, i
        whole = tarn_block(global, origin, global, along=[1, 2, 3, 0])
        w = e(1:nx, 1:ny, 1:nz)
        flat = reshape(w, shape(flat))
        mirrored = w(nx:1:-1, :, nz:1:-1)
        backwards = y(ny:1:-1)
        records(1:, :, :) = reshape([(cell(flat(i), first_id + i - 1, 0), i=1, cells)], global)
        do layout = 1, 6
            select case (layout * (1 - my_rank))
            case (1)
                call tarn_insert(sampler, flat, first_id, status, x, y, z, flat, block=whole)
            case (2)
                associate (turned => mirrored(nx:1:-1, :, nz:1:-1))
                    call tarn_insert(sampler, turned, first_id, status, x, backwards(ny:1:-1), z, turned, block=whole)
                end associate
            case (3)
                call tarn_insert(sampler, real(w, real32), 1, status, x, y, z, w, id_offset=first_id - 1_int64, &
                    block=whole)
            case (4)
                call tarn_insert(sampler, records(1, 1, 1)%energy, first_id, status, x, y, z, records(1, 1, 1)%energy, &
                    for_each=records(1:, :, :), block=whole)
            case (5)
                call tarn_insert(sampler, w, records(1:, :, :)%id, status, x, y, z, w, block=whole)
            case (6)
                call tarn_insert(sampler, w, int(first_id, int64), status, spread(spread(x, 2, ny), 3, nz), &
                    payloads4=y, payloads8=z, payloads9=w, block=tarn_block(int(global, int64), int(origin, int64), &
                    int(global, int64), along=int([0, 0, 0, 2, 0, 0, 0, 3], int32)))
            end select
            call tarn_select(sampler, status)
            call compare("layout "//achar(iachar("0") + layout))
        end do
    end subroutine

    ! A layout never changes a sample, so with jumps a block has the very distribution of a packed batch.
    subroutine jumps_as_with_listed_ids()
        integer :: ids(nx, ny, nz), i, lo(3), hi(3)
        type(tarn_block) :: block
        ids = reshape([(i, i=1, cells)], global)
        lo = [6 * my_rank + 1, 2, 1]
        hi = [6 * my_rank + 5, ny, nz]
        block = tarn_block(global, lo, hi)
        associate (w => e(lo(1):hi(1), 2:ny, 1:nz), listed => pack(ids(lo(1):hi(1), 2:, :), .true.))
            if (weighted) call tarn_process_batch(sampler, pack(w, .true.), listed, status)
            if (.not. weighted) call tarn_process_batch(sampler, size(w), listed, status)
            expected = gathered(sampler)
            call tarn_reset(sampler, 3, status)
            if (weighted) call tarn_process_batch(sampler, w, 1, status, block=block)
            if (.not. weighted) call tarn_process_batch(sampler, size(w), 1, status, block=block)
        end associate
        call succeeded()
        call check(same(gathered(sampler), expected), "a block with jumps")
    end subroutine

    ! The sample holds all `count` cells, and each has its ID as its weight.
    subroutine holds_all(count, kept, what)
        integer, intent(in) :: count
        integer(int64), intent(out) :: kept(:)
        character(*), intent(in) :: what
        call check(status == TARN_OK, what//": "//tarn_last_error(sampler))
        call tarn_gather_sample(sampler, TARN_ALL_RANKS, expected, status, kept)
        call check(size(expected) == count .and. all(expected%weight == expected%id), what)
        call tarn_reset(sampler, 3, status)
    end subroutine

    subroutine other_dimensions()
        real(real64) :: line(8), square(4, 4), eight(3, 2, 1, 2, 2, 1, 2, 2)
        integer(int64) :: kept(96), indices(8)
        integer :: i, r, lo(8), hi(8)
        indices = [(i, i=1, 8)]
        line = indices
        square = reshape([(i, i=1, 16)], shape(square))
        eight = reshape([(i, i=1, 96)], shape(eight))
        r = 2 * my_rank
        call start(tarn_config(k=96, payload_size=8))

        call tarn_process_batch(sampler, line(r + 3:r + 4), 1, status, indices(r + 3:r + 4), &
            block=tarn_block([8], [r + 3], [r + 4], along=[1]))
        call holds_all(4, kept, "a line")
        call check(all(kept(:4) == expected%id), "the coordinate of a line")

        ! The same array stands for x and then for y.
        do i = 1, 2
            call tarn_process_batch(sampler, square(r + 1:r + 2, 3:4), 1, status, indices(5:6), &
                block=tarn_block([4, 4], [r + 1, 3], [r + 2, 4], along=[i]))
            call holds_all(8, kept, "a square")
            call check(all(kept(:8) == 5 + mod((expected%id - 1) / 4**(i - 1), 2_int64)), "the dimension that is named")
        end do

        lo = [1 + r, 1, 1, 1, 1, 1, 1, 1]
        hi = [2 + my_rank, 2, 1, 2, 2, 1, 2, 2]
        call tarn_process_batch(sampler, eight(lo(1):hi(1), :, :, :, :, :, :, :), 1, status, indices(:2), &
            block=tarn_block(shape(eight), lo, hi, along=[7]))
        call holds_all(96, kept, "eight dimensions")
        call check(all(kept == 1 + mod((expected%id - 1) / 24, 2_int64)), "a coordinate of eight dimensions")
    end subroutine

    ! The last two cells of a grid of 2^60, whose extents are of 32 bits.
    subroutine large_ids()
        integer(int32), parameter :: n = 2**20
        integer(int32) :: corner(3)
        corner = [n - int(my_rank, int32), n, n]
        call start(tarn_config(k=2))
        call tarn_process_batch(sampler, [1.0 + my_rank], 0, status, block=tarn_block([n, n, n], corner, corner))
        call succeeded()
        expected = gathered(sampler)
        call check(size(expected) == 2 .and. all(expected%id == 2_int64**60 - nint(expected%weight)), "large IDs")
    end subroutine

    ! Rows 1 and 2 have no gap between them, and rows 1 and 3 have one.
    subroutine coordinates_of_several_numbers()
        integer(int32) :: edges(3, 5), kept(4, 20)
        integer :: i
        edges = reshape([(int(i, int32), i=1, 15)], shape(edges))
        call start(tarn_config(k=20, sampling=TARN_UNIFORM, payload_size=16))
        call tarn_process_batch(sampler, 10, 0, status, edges(1:2, 2 * my_rank + 1:2 * my_rank + 2), edges(::2, :), &
            block=tarn_block([4, 5], [2 * my_rank + 1, 1], [2 * my_rank + 2, 5], along=[1, 2]))
        call succeeded()
        call tarn_gather_sample(sampler, TARN_ALL_RANKS, expected, status, kept)
        call check(size(expected) == 20, "all cells")
        do i = 1, 20
            associate (id => int(expected(i)%id))
                call check(all(kept(:, i) == [edges(1:2, mod(id, 4) + 1), edges(::2, id / 4 + 1)]), "pairs of numbers")
            end associate
        end do
    end subroutine

    ! Only rank 1 makes each mistake.
    subroutine mistakes()
        integer, parameter :: one(2) = 1, plane(2) = [nx, ny]
        integer(int64), parameter :: vast(2) = 2_int64**32
        type(tarn_block) :: square, unset
        type(tarn_feeder) :: feeder
        integer :: i
        square = tarn_block(plane, one, plane, along=[1, 2])
        call start(tarn_config(k=k, payload_size=16, feeders=2))
        associate (w => e(1:nx, 1:ny, 1))
            call refuses(w, x, y, unset, "the block has 0 dimensions")
            call refuses(w, x, y, tarn_block([(1, i=1, 20)], one, plane), "the block has 20 dimensions")
            call refuses(w, x, y, tarn_block(global, one, plane), "have 3, 2 and 2 elements")
            call refuses(w, x, y, tarn_block(plane, one - 1, plane - 1), "spans 0:11 in dimension 1")
            call refuses(w, x, y, tarn_block(plane, [1, 2], [nx, ny + 1]), "2:13 in dimension 2, but the grid spans 1:")
            call refuses(w, x, y, tarn_block(vast, int(one, int64), int(plane, int64)), "2^63 cells")
            call refuses(w, x, y, tarn_block(plane, one, [nx, 0]), "144 items for a block without cells")
            call refuses(w(:, :0), x, y, square, "items(12,0) for a block(12,12)")
            call refuses(e(:, :, 1), x, y, square, "items(14,14) for a block(12,12)")
            call refuses(w(:3, :4), x, y, tarn_block(plane, one, [4, 3]), "items(3,4) for a block(4,3)")
            call refuses(w, x, y, tarn_block(plane, one, plane), "array 1(12) is no field of the block(12,12)")
            call refuses(w, x, y, tarn_block(plane, one, plane, along=[1]), "array 2(12) is no field")
            call refuses(w, x, y, tarn_block(plane, one, plane, along=[1, 3]), "along(2) is 3")
            call refuses(w, x, y, tarn_block(plane, one, plane, along=[-1, 2]), "along(1) is -1")
            call refuses(w, x, y, tarn_block(plane, one, plane, along=[1, 2, 1]), "no payload array 3")
            call refuses(w, x, y, tarn_block(plane, one, plane, along=[(0, i=1, 10)]), "along has 10 elements")
            call refuses(w, x, e(1, :, 1), square, "array 2(14) lies along dimension 2")

            call tarn_feeder_of(sampler, 1, feeder, status)
            if (my_rank == 1) call tarn_feeder_insert(feeder, w, 0, status, x, real(y, real32), block=square)
            call select_refuses("12 bytes of payloads for each cell with payload_size 16")
            if (my_rank == 1) call tarn_insert(sampler, 100, 0, status, x, y, block=square)
            call select_refuses("items(100) for a block(12,12)")
            if (my_rank == 1) call tarn_insert(sampler, w, 0, status, w, w, block=tarn_block([144], [1], [144]))
            call select_refuses("weights(12,12) have gaps")
            if (my_rank == 1) call tarn_insert(sampler, x, reshape([(i, i=1, 12)], [3, 4]), status, x, x, &
                block=tarn_block(plane, one, [4, 3]))
            call select_refuses("ids(3,4) for a block(4,3)")
            if (my_rank == 1) call tarn_insert(sampler, w(1, 1), -5, status, x(1), y(1), &
                block=tarn_block(plane, one, one))
            call select_refuses("144 IDs from -5")
        end associate
        call tarn_select(sampler, status)
        call succeeded()
        call check(tarn_size(sampler) == k, "the items of rank 0 are kept")
    contains
        subroutine refuses(weights, xs, ys, block, text)
            real(real64), intent(in) :: weights(:, :), xs(:), ys(:)
            type(tarn_block), intent(in) :: block
            character(*), intent(in) :: text
            if (my_rank == 0) call tarn_process_batch(sampler, e(1:nx, 1:ny, 1), 0, status, x, y, block=square)
            if (my_rank == 1) call tarn_process_batch(sampler, weights, 0, status, xs, ys, block=block)
            call refused(text)
        end subroutine

        subroutine select_refuses(text)
            character(*), intent(in) :: text
            call tarn_select(sampler, status)
            call refused(text)
        end subroutine
    end subroutine
end module
