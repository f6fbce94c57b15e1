! Arrays that do not lie packed, as inputs and as outputs. An item's weight and payload follow from its ID.
module sections
    use world
    implicit none
    private
    public :: test_sections

    type :: atom
        integer(int32) :: id
        real(real32) :: charge
        real(real64) :: position(3), energy
    end type

    type, extends(atom) :: ion
        real(real64) :: radius = -1
    end type

    type(tarn_item), allocatable :: items(:)
contains
    subroutine test_sections()
        call every_kind_of_range()
        call interior_equals_its_copy(TARN_KEYS_JUMP)
        call interior_equals_its_copy(TARN_KEYS_BY_ID)
        call components()
        call polymorphic_components()
        call for_each_copies_nothing()
        call for_each_slips()
        call grids_must_agree()
        call several_payload_arrays()
        call outputs_and_values()
    end subroutine

    ! The sample holds exactly the IDs of this rank that are given, each with its weight and its position.
    subroutine check_holds(ids, what)
        integer(int32), intent(in) :: ids(:)
        character(*), intent(in) :: what
        real(real64) :: kept(3, size(ids))
        integer :: i
        call succeeded()
        call tarn_local_sample(sampler, items, status, kept)
        call succeeded()
        call check(size(items) == size(ids), what//": the number of items")
        do i = 1, size(ids)
            call check(any(items%id == ids(i)), what//": the IDs")
            call check(items(i)%weight == items(i)%id, what//": the weights")
            call check(all(kept(:, i) == [1, 2, 3] * items(i)%id), what//": the payloads")
        end do
        call tarn_reset(sampler, 1, status)
    end subroutine

    elemental type(atom) function atom_of(id)
        integer, intent(in) :: id
        atom_of = atom(int(id, int32), real(id, real32), [1, 2, 3] * id, id)
    end function

    ! The three arrays have different margins, so that no two have the same strides. The margins are invalid weights.
    subroutine every_kind_of_range()
        integer, parameter :: ranges(3, 7) = reshape([ &
            [1, 4, 1], [2, 3, 1], [4, 1, -1], [1, 4, 2], [4, 1, -3], [3, 3, 1], [3, 2, 1]], [3, 7]) ! from, to, step
        real(real64) :: w(4, 4, 0:5), position(0:3, 4, 5, 4)
        integer(int32) :: ids(0:4, 4, 4)
        integer :: a, b, c, i
        w = -1
        position = -1
        ids = 0
        ids(1:, :, :) = reshape([(int(i, int32), i=1, 64)], [4, 4, 4])
        w(:, :, 1:4) = ids(1:, :, :)
        do i = 1, 3
            position(i, :, :4, :) = i * ids(1:, :, :)
        end do
        call start(tarn_config(k=128, payload_size=24))
        do a = 1, size(ranges, 2)
            do b = 1, size(ranges, 2)
                do c = 1, size(ranges, 2)
                    call try(ranges(:, a), ranges(:, b), ranges(:, c))
                end do
            end do
        end do
    contains
        subroutine try(x, y, z)
            integer, intent(in) :: x(3), y(3), z(3)
            call tarn_process_batch(sampler, w(x(1):x(2):x(3), y(1):y(2):y(3), z(1):z(2):z(3)), &
                ids(x(1):x(2):x(3), y(1):y(2):y(3), z(1):z(2):z(3)), status, &
                position(1:3, x(1):x(2):x(3), y(1):y(2):y(3), z(1):z(2):z(3)))
            call check_holds([ids(x(1):x(2):x(3), y(1):y(2):y(3), z(1):z(2):z(3))], "a section")
        end subroutine
    end subroutine

    ! With several batches, so that the scan has a threshold and skips.
    subroutine interior_equals_its_copy(keys)
        integer(int32), intent(in) :: keys
        integer, parameter :: nx = 301, ny = 170
        real(real64), allocatable :: e(:, :), copy(:)
        real(real32), allocatable :: single(:, :)
        integer :: i, form
        allocate (e(-1:nx + 2, 0:ny + 1), source=-1.0_real64)
        copy = [(1 + mod(i, 17), i=1, nx * ny)]
        e(1:nx, 1:ny) = reshape(copy, [nx, ny])
        allocate (single(-1:nx + 2, 0:ny + 1))
        single(:, :) = real(e, real32)
        do form = 1, 3
            call start(tarn_config(k=50, seed=3, keys=keys))
            do i = 4 * my_rank, 4 * my_rank + 3
                if (form == 1) call tarn_process_batch(sampler, copy, i * nx * ny, status)
                if (form == 2) call tarn_process_batch(sampler, e(1:nx, 1:ny), i * nx * ny, status)
                if (form == 3) call tarn_process_batch(sampler, single(1:nx, 1:ny), i * nx * ny, status)
                call succeeded()
            end do
            if (form == 1) items = gathered(sampler)
            call check(same(gathered(sampler), items), "an interior gives the sample of its copy")
        end do
    end subroutine

    subroutine components()
        type(atom), target :: atoms(9)
        real(real64), pointer :: energy(:)
        real(real64) :: position(3, 9)
        integer :: i
        atoms = atom_of([(i, i=1, 9)])
        position = reshape([(atoms(i)%position, i=1, 9)], shape(position))
        call start(tarn_config(k=18, payload_size=24))
        call tarn_process_batch(sampler, atoms%energy, atoms%id, status, position)
        call check_holds(atoms%id, "components")
        call tarn_process_batch(sampler, atoms%charge, 1, status, atoms%position(1), atoms%position(2), position(3, :))
        call check_holds(atoms%id, "components as payloads")
        associate (e => atoms%energy, ids => atoms%id)
            call tarn_process_batch(sampler, e(3:7), ids(3:7), status, position(:, 3:7))
        end associate
        call check_holds(atoms(3:7)%id, "sections of names for components")
        energy => atoms%energy
        call tarn_process_batch(sampler, energy(8:2:-2), atoms(8:2:-2)%id, status, position(:, 8:2:-2))
        call check_holds(atoms(8:2:-2)%id, "a section of a pointer to a component")
        call tarn_process_batch(sampler, position(1, [5, 2, 7]), [5, 2, 7], status, position(:, [5, 2, 7]))
        call check_holds(atoms([5, 2, 7])%id, "vector subscripts")
        call tarn_process_batch(sampler, atoms(4)%energy, atoms(4)%id, status, atoms(4)%position)
        call check_holds(atoms(4:4)%id, "a scalar")
        call tarn_process_batch(sampler, atoms%energy, 1, status, [position])
        call check_holds(atoms%id, "flat payloads")

        call tarn_process_batch(sampler, atoms(1)%energy, atoms(1)%id, status, atoms(1)%position, for_each=atoms)
        call check_holds(atoms%id, "for_each")
        call tarn_process_batch(sampler, atoms(9)%charge, atoms(9)%id, status, position(:, 9:1:-2), &
            for_each=atoms(9:1:-2))
        call check_holds(atoms(9:1:-2)%id, "for_each backwards, with payloads from elsewhere")
        call tarn_process_batch(sampler, atoms(3)%energy, 3, status, atoms(3)%position, for_each=atoms(3:5))
        call check_holds(atoms(3:5)%id, "for_each with a first ID")
        call tarn_process_batch(sampler, atoms(1)%energy, atoms(1)%id, status, atoms(1)%position, for_each=atoms(1:0))
        call check_holds(atoms(1:0)%id, "for_each of nothing")
    end subroutine

    subroutine polymorphic_components()
        class(atom), allocatable :: atoms(:)
        type(ion) :: ions(5)
        integer :: i
        ions%atom = atom_of([(i, i=1, 5)])
        allocate (atoms, source=ions)
        call start(tarn_config(k=10, payload_size=24))
        call tarn_process_batch(sampler, atoms%energy, atoms%id, status, atoms%position(1), atoms%position(2), &
            atoms%position(3))
        call check_holds(ions%id, "components of a polymorphic array")
        call tarn_process_batch(sampler, atoms(1)%energy, atoms(1)%id, status, atoms(1)%position, for_each=atoms)
        call check_holds(ions%id, "for_each of a polymorphic array")
    end subroutine

    ! A copy of the energies would take 7.6 MiB.
    subroutine for_each_copies_nothing()
        type(atom), allocatable :: atoms(:)
        integer(int64) :: before
        integer :: i
        allocate (atoms(10**6))
        do i = 1, size(atoms)
            atoms(i) = atom_of(i)
        end do
        call start(tarn_config(k=10, payload_size=24))
        before = peak_kibibytes()
        call tarn_process_batch(sampler, atoms(1)%energy, atoms(1)%id, status, atoms(1)%position, for_each=atoms)
        call check(peak_kibibytes() - before < 3072 .and. tarn_size(sampler) == 10, "for_each copies nothing")
    end subroutine

    subroutine for_each_slips()
        type(atom) :: atoms(3), others(3)
        atoms = atom_of([1, 2, 3])
        others = atoms
        call start(tarn_config(k=10))
        call tarn_process_batch(sampler, atoms(1)%energy, atoms(2)%id, status, for_each=atoms)
        call refused("but not of the first")
        call tarn_process_batch(sampler, others(1)%energy, 1, status, for_each=atoms)
        call refused("no argument is part of the first element of for_each(3)")
        call tarn_process_batch(sampler, others(1)%energy, atoms(1)%id, status, for_each=atoms)
        call refused("3 IDs for 1 items")
        call check(tarn_size(sampler) == 0, "nothing was taken in")
    end subroutine

    subroutine grids_must_agree()
        real(real64) :: w(2, 4), pos(3, 2, 4)
        integer(int32) :: ids(8), i
        type(atom) :: atoms(2, 4)
        ids = [(i, i=1, 8)]
        w = reshape(ids, shape(w))
        pos = reshape([(i * [1, 2, 3], i=1, 8)], shape(pos))
        atoms = atom_of(reshape(int(ids), shape(atoms)))
        call start(tarn_config(k=20, payload_size=24))
        call tarn_process_batch(sampler, w, reshape(ids, [4, 2]), status, pos)
        call refused("ids(4,2) for weights(2,4)")
        call tarn_process_batch(sampler, atoms(1, 1)%energy, reshape(ids, [4, 2]), status, pos, for_each=atoms)
        call refused("ids(4,2) for weights(2,4)")
        call tarn_process_batch(sampler, w, ids, status, reshape(pos, [3, 4, 2]))
        call refused("payloads(3,4,2) for items(2,4)")
        call tarn_process_batch(sampler, w, ids, status, w, w, transpose(w))
        call refused("payloads(4,2) for items(2,4)")

        call tarn_process_batch(sampler, w, reshape(ids, [2, 1, 4]), status, pos)
        call check_holds(ids, "extents of 1")
        call tarn_process_batch(sampler, w, reshape(ids, [2, 2, 2]), status, pos)
        call check_holds(ids, "a dimension split")
        call tarn_process_batch(sampler, reshape(w, [2, 2, 2]), reshape(ids, [4, 2]), status, reshape(pos, [3, 4, 2]))
        call check_holds(ids, "two dimensions joined")
        call tarn_process_batch(sampler, w, reshape(ids, [1, 8]), status, reshape(pos, [3, 8]))
        call check_holds(ids, "flat IDs and payloads")
        call tarn_process_batch(sampler, [w], reshape(ids, [4, 2]), status, reshape(pos, [3, 4, 2]))
        call check_holds(ids, "flat weights")
    end subroutine

    subroutine several_payload_arrays()
        type :: record
            sequence
            real(real64) :: x, velocity(2)
            integer(int32) :: species
            character(4) :: label
        end type
        type(record) :: kept(10)
        real(real64) :: pos(5, 3), velocity(2, 5)
        integer(int32) :: ids(5), i
        integer(int8) :: bytes(9, 10)
        ids = [(i, i=1, 5)]
        pos = reshape([1 * ids, 2 * ids, 3 * ids], shape(pos))
        call start(tarn_config(k=10, payload_size=24))
        call tarn_process_batch(sampler, pos(:, 1), ids, status, pos(:, 1), pos(:, 2), pos(:, 3))
        call check_holds(ids, "the columns of pos(n,3)")
        call tarn_process_batch(sampler, pos(:, 1), ids, status, pos(:, 1), pos(:, 2))
        call refused("80 bytes of payloads for 5 items")
        call tarn_process_batch(sampler, pos(:, 1), ids, status, pos(:4, 1), [pos(:, 2:3), 0.0_real64])
        call refused("payloads(4) have 32 bytes")

        velocity = transpose(pos(:, 2:3))
        call start(tarn_config(k=10, payload_size=storage_size(kept) / 8))
        call tarn_process_batch(sampler, pos(:, 1), ids, status, pos(:, 1), velocity, -ids, "no."//achar(48 + ids), &
            id_offset=2_int64**40)
        call tarn_gather_sample(sampler, TARN_ALL_RANKS, items, status, kept)
        call succeeded()
        call check(all(items%id == 2_int64**40 + kept%x) .and. size(items) == 10, "id_offset")
        call check(all(kept%velocity(2) == 3 * kept%x .and. kept%species == -kept%x), "arrays of several types")
        call check(all(kept%label == "no."//achar(48 - kept%species)), "strings")

        call start(tarn_config(k=10, payload_size=9))
        associate (b => int(ids, int8))
            call tarn_process_batch(sampler, pos(:, 1), 1, status, b, b + b, b, b, b, b, b, b, -b, id_offset=10_int64)
        end associate
        call tarn_gather_sample(sampler, TARN_ALL_RANKS, items, status, bytes)
        call check(all(bytes(2, :) == 2 * items%weight .and. bytes(9, :) == 10 - items%id), "nine arrays")
    end subroutine

    subroutine outputs_and_values()
        type(atom) :: kept(8)
        type(tarn_estimate) :: packed, strided
        real(real64) :: w(20), table(2, 8)
        integer :: i, n
        w = [(20 * my_rank + i, i=1, 20)]
        call start(tarn_config(k=8, seed=2, payload_size=8))
        call tarn_process_batch(sampler, w, 20 * my_rank + 1, status, -w)
        kept = atom_of(77)
        call tarn_gather_sample(sampler, TARN_ALL_RANKS, items, status, kept(8:1:-1)%energy)
        call check(all(kept(8:1:-1)%energy == -items%id) .and. all(kept%id == 77), "a reversed component as output")

        table(1, :) = items%weight**2
        table(2, :) = 77
        call tarn_estimate_items(items, items%weight**2, packed, status)
        associate (values => table(1, 8:1:-1))
            call tarn_estimate_items(items(8:1:-1), values, strided, status)
        end associate
        call check(abs(strided%total / packed%total - 1) < 1d-12, "sections as items and values")
        call tarn_estimate_items(items, table(1, 2:), strided, status)
        call check(status == TARN_ERR_ARGUMENT .and. tarn_last_error() == "7 values for 8 items", "too few values")

        call tarn_local_sample(sampler, items, status)
        n = size(items)
        table(1, :n) = items%weight**2
        associate (values => table(1, :n))
            call tarn_estimate_total(sampler, values, strided, status)
        end associate
        call succeeded()
        call check(abs(strided%total / packed%total - 1) < 1d-12, "a section as local values")
        call check_ranks_agree(transfer(strided, repeat(" ", 16)))
        call tarn_estimate_total(sampler, w(:n + my_rank), strided, status)
        call refused("values")
    end subroutine
end module
