#!/usr/bin/env bash
# The files of the Tarn in TARN_PREFIX meet the world: real readers, killed writers and a full disk.
# shellcheck source=tests/harness.sh
source "$(dirname "$0")/../harness.sh"
here=$root/tests/files
read -ra hdf5 < <(pkg-config --cflags --libs "hdf5-$MPI_FAMILY")

# build PROGRAM OPTION...
build() { compile "$MPICC" -o "$1" "$here/$1.c" "$TARN_PREFIX/lib/libtarn.a" "${@:2}" -lpthread -ldl -lm; }
build writer "${hdf5[@]}" && build one_item && build killed -Wl,--wrap=write,--wrap=fsync,--wrap=rename || exit

before_test() { rm -rf work && mkdir work && cd work; }

# write RANKS K ITEMS NAME
write() { mpi_run "$1" ../writer "$2" "$3" "$4".{raw,csv,npy,vtp,h5,shared.h5}; }
read_back() { python_with numpy pandas h5py vtk -- "$here/readers.py" "$@"; }

# The large sample fills several blocks of rows.
test_real_readers_get_every_bit_back() {
    localedef -i de_DE -f ISO-8859-1 ./de_DE
    LOCPATH=$PWD LC_ALL=de_DE says '^a half is 0,5$' write 1 100 1000 german
    write 3 30000 40000 large
    write 2 10 1 single
    write 2 10 0 empty
    read_back german large single empty | diff - <(
        echo "german: 100 rows agree, with NaN and infinity"
        echo "large: 30000 rows agree, with NaN and infinity"
        echo "single: 1 rows agree"
        echo "empty: 0 rows agree"
    )
}

# ParaView 5.11 with a current expat reads no file that has appended data. The VTK of the other tests brings its own.
test_a_vtp_is_well_formed_xml_with_inline_data() {
    mpi_run 1 ../writer 100 1000 sample.vtp
    python3 -c 'import pyexpat, sys; pyexpat.ParserCreate().ParseFile(sys.stdin.buffer)' <sample.vtp
    fails grep -i appended sample.vtp
}

# lie_at POINT FIELD...: notes where a file with these fields must have its point, for check_points.
lie_at() {
    echo "$1" >>expected
    ../one_item "$(wc -l <expected).vtp" "${@:2}"
}
check_points() {
    local files
    mapfile -t files < <(seq -f %g.vtp "$(wc -l <expected)")
    python_with vtk -- "$here/points.py" "${files[@]}" | diff - expected
}

test_points_lie_at_the_positions() {
    lie_at '1 2 0 double' position:d:2 momentum:d:3
    lie_at '4 5 0 float' momentum:d:3 Pos:f:2
    lie_at '3 4 0 double' velocity:d:2 r:d:2
    lie_at '1 2 3 double' x:d:1 y:d:1 z:d:1 v:d:3
    lie_at '6 5 4 double' v:d:3 z:f:1 y:d:1 x:f:1
    lie_at '3 4 0 float' vx:f:1 vy:f:1 X:f:1 Y:f:1
    lie_at '4 5 6 double' u:d:3 pos_x:d:1 pos_y:d:1 pos_z:d:1
    check_points
    fails_with 1 'name its points' ../one_item refused.vtp velocity:d:2
}

test_the_first_field_of_three_reals_wins_unless_another_is_a_position() {
    lie_at '1 2 3 double' velocity:d:3 position:d:3
    lie_at '4 5 6 float' cell:i:3 a:f:3 b:d:3
    lie_at '3 4 5 double' size:d:2 site:d:3
    lie_at '4 5 6 double' X:d:1 Y:d:1 Z:d:1 pos:d:3
    lie_at '3 4 5 double' x:i:1 y:i:1 site:d:3
    lie_at '2 3 4 double' x:d:1 site:d:3
    lie_at '1 2 3 double' center:d:3 xx:d:1 xy:d:1 xz:d:1
    lie_at '1 2 3 double' center:d:3 rx:d:1 ry:d:1 rz:d:1
    lie_at '1 2 3 double' center:d:3 pos_x:d:1 y:d:1
    check_points
}

test_points_lie_at_the_fields_that_are_named() {
    POSITION=position lie_at '4 5 6 float' velocity:d:3 position:f:3
    POSITION=site lie_at '4 5 0 double' x:d:3 site:d:2
    POSITION=b,a lie_at '2 1 0 double' a:f:1 b:d:1
    POSITION='plane, depth' lie_at '2 3 1 float' depth:f:1 plane:f:2
    POSITION=i,j,k lie_at '1 2 3 double' i:i:1 j:i:1 k:i:1
    check_points
}

# summary_is NAME 'FACT=VALUE...' ATTRIBUTE...: in both formats. The HDF5 file also has those attributes.
summary_is() {
    local facts
    read -ra facts <<<"$2"
    printf '%s\n' "${facts[@]/#time=/TimeValue=}" "${facts[@]/#/tarn_}" "${@:3}" | sort >expected
    python_with h5py vtk -- "$here/summaries.py" "$1".{vtp,h5} >found
    sort found | diff - expected
}

test_a_file_carries_the_summary() {
    build summaries "${hdf5[@]}"
    mpi_run 2 ./summaries
    local by_id='sampling=weighted keys=by_id items_seen=20 weight_seen=30.0'
    summary_is ghosts "step=70 time=0.1 k=50 seed=18446744073709551615 $by_id weight_complete=1 repeats=3"
    summary_is filtered "k=1 seed=3 $by_id weight_complete=0 repeats=0"
    summary_is timeless 'k=50 seed=2 sampling=uniform keys=jump items_seen=20 weight_seen=20.0 weight_complete=1' time=5
}

test_vtk_plays_a_restarted_series_of_any_name_in_a_moved_folder() {
    build series
    local odd=$'~<a> & "b" \'c\' \xc3\xa9\xf0\x9f\x8c\x8a\t\r\n.PVD' folder=$'caf\xe9'
    mkdir "$folder"
    mpi_run 2 ./series "$PWD/$folder/run.pvd" 0=0 10=1e-07 20=0.1 30=0.2 40=0.3
    mpi_run 1 ./series "$folder/run.pvd" 30=0.30000000000000004 35=1e22
    mpi_run 1 ./series "$folder/$odd" 1=0.5 2=1.5
    mv "$folder" moved
    grep -F 'file="./~&lt;' "moved/$odd"
    python_with vtk -- "$here/series.py" moved/run.pvd "moved/$odd" | diff - <(
        echo 0=0.0 10=1e-07 20=0.1 30=0.30000000000000004 35=1e+22
        echo 1=0.5 2=1.5
    )
}

# With NumPy's usual spaces, 400 of these names would not fit. The two files lie on both sides of the limit.
test_a_npy_with_many_fields_loads_or_is_refused() {
    ../one_item many.npy abundance_{001..400}:d:1
    ../one_item most.npy abundance_{001..411}:d:1
    says '^400.0 411.0$' python_with numpy -- -c 'import numpy
print(numpy.load("many.npy")["abundance_400"][0], numpy.load("most.npy")["abundance_411"][0])'
    cp most.npy before
    fails_with 1 "numpy.load's limit is 10000" ../one_item most.npy abundance_{001..412}:d:1
    cmp most.npy before
}

# Runs a command as the user 60001, whose own group is 60001 and who is in the group 60002 too.
as_user() { setpriv --reuid 60001 --regid 60001 --groups 60002 "$@"; }
need_root() { as_user true || skip "only root can act as several users"; }

# old_file PATH OWNER:GROUP MODE
old_file() { rm -f "$1" && echo old >"$1" && chown "$2" "$1" && chmod "$3" "$1"; }
was_replaced_with() { fails grep -qx old "$1" && [[ $(stat -c '%u:%g %a' "$1") == "$2" ]]; }

test_a_replaced_file_keeps_its_group() {
    need_root
    chown 60001 .
    local file
    for file in file.tarn file.csv; do
        old_file $file 60001:60002 640
        as_user ../one_item $file
        was_replaced_with $file '60001:60002 640'

        old_file $file 60003:60002 660
        as_user ../one_item $file
        was_replaced_with $file '60001:60002 660'

        # The user is not in this group, and the user's own group must not gain by that.
        old_file $file 60001:60003 664
        as_user ../one_item $file
        was_replaced_with $file '60001:60001 644'

        old_file $file 60001:60002 640
        ../one_item $file
        was_replaced_with $file '60001:60002 640'
    done
}

# The list is what `setfacl -m u:60003:r` makes of the mode 600: a version, then tag, permissions and ID of each entry.
test_a_replaced_file_keeps_its_access_list() {
    local preamble='import os, struct
name = "system.posix_acl_access"
acl = struct.pack("<I" + 5 * "HHi", 2, 1, 6, -1, 2, 4, 60003, 4, 0, -1, 16, 4, -1, 32, 0, -1)'
    echo old >file.csv
    python3 -c "$preamble; os.setxattr('file.csv', name, acl)" || skip "this file system has no access lists"
    ../one_item file.csv
    python3 -c "$preamble; assert os.getxattr('file.csv', name) == acl"
}

test_a_read_only_file_is_refused() {
    local file
    for file in file.tarn file.csv; do
        old_file $file "$EUID" 444
        fails_with 9 "$file: the file is read-only" ../one_item $file
        [[ $(<$file) == old ]]
    done
}

test_the_file_of_a_colleague_is_replaced_where_the_folder_allows() {
    need_root
    chown 60001 .
    old_file file.tarn 60003:60002 644
    as_user ../one_item file.tarn
    was_replaced_with file.tarn '60001:60002 644'
}

test_a_folder_that_is_the_cause_is_named() {
    need_root
    local file
    mkdir -m 755 closed && mkdir -m 700 hidden && mkdir -m 1777 sticky
    for file in {closed,hidden,sticky}/file.{tarn,csv}; do
        old_file "$file" 60003:60002 666
        fails_with 9 "cannot write in the folder of $file: " as_user ../one_item "$file"
        [[ $(<"$file") == old ]]
    done
    fails compgen -G '*/*.tmp'
    fails_with 9 'in the folder of missing/file.csv: No such file' ../one_item missing/file.csv
}

test_hdf5_refuses_and_prints_nothing() {
    build hdf5_errors "${hdf5[@]}"
    { mpi_run 2 ./hdf5_errors || echo "status $?"; } 2>&1 | diff - /dev/null
}

test_hdf5_writes_a_shared_file_or_refuses_on_all_ranks() {
    build hdf5_shared "${hdf5[@]}"
    { mpi_run 3 ./hdf5_shared || echo "status $?"; } 2>&1 | diff - /dev/null
}

test_the_hdf5_header_of_0_2_0_works_also_beside_todays() {
    compile "$MPICC" -I "$root/tests/compat/0.2.0" -o old "$here/writer.c" "$TARN_PREFIX/lib/libtarn.a" "${hdf5[@]}" \
        -lpthread -ldl -lm
    local all=(10 99 sample.{raw,csv,npy,vtp,h5}) two=(10 99 new.h5 refused.shared.h5)
    mpi_run 1 ./old "${all[@]}" : -n 1 ../writer "${all[@]}"
    says 'rank 1: .* all must pass it' mpi_run 1 ../writer "${two[@]}" : -n 1 ./old "${two[@]}"
    mv new.h5 sample.shared.h5 # so that it is compared too
    read_back sample
}

test_the_hdf5_header_is_c99_and_cpp_and_the_library_links_no_hdf5() {
    local flags=("${strict[@]}" -Wshadow -O2 -I "$TARN_PREFIX/include" "${hdf5[@]}" -DOMPI_SKIP_MPICXX -fsyntax-only)
    echo '#include <tarn_hdf5.h>' | "$MPICC" -xc -std=c99 -Wconversion "${flags[@]}" -
    echo '#include <tarn_hdf5.h>' | "$MPICXX" -xc++ -std=c++17 "${flags[@]}" -
    nm -D "$TARN_PREFIX/lib/libtarn.so" >symbols
    fails grep ' H5' symbols
}

test_a_killed_writer_leaves_a_whole_file() {
    local ending
    for ending in tarn csv npy vtp; do ../killed each "file.$ending"; done
    ../killed timed file.tarn
}

test_a_killed_writer_leaves_a_whole_series() { ../killed series run.pvd; }

test_a_killed_rank_leaves_the_old_file() {
    local file
    for file in file.tarn file.npy; do
        echo old >"$file"
        refuses 'signal 9' mpi_run 2 ../killed rank "$file"
        [[ $(<"$file") == old ]]
    done
}

# The disk is a tmpfs of 256 KiB that only this job can see.
test_a_full_disk_leaves_the_old_files() {
    mkdir disk
    local mount=(mount -t tmpfs -o size=256k tmpfs disk) private=(unshare --mount) ending
    ((EUID == 0)) || private+=(--map-root-user)
    "${private[@]}" "${mount[@]}" || skip "this user may not mount a tmpfs"
    export -f mpi_run
    # shellcheck disable=SC2016 # for the inner shell
    "${private[@]}" bash -ec '"$@"
        mpi_run 2 ../writer 10 100 disk/file.{tarn,csv,npy,vtp}
        cp -r disk before
        mpi_run 2 ../writer 50000 50000 disk/file.{tarn,csv,npy,vtp} >output
        diff -r disk before
        mpi_run 2 ../writer 50000 50000 disk/file.shared.h5 >>output
        rm disk/file.shared.h5
        mpi_run 2 ../writer 50000 50000 disk/file.h5 >>output' - "${mount[@]}"
    for ending in tarn csv npy vtp h5; do
        [[ $(grep -cx "status 9: rank 0: cannot write disk/file.$ending: No space left on device" output) == 2 ]]
    done
    [[ $(grep -c "^status 9: rank 0: cannot write disk/file.shared.h5: " output) == 2 ]]
}

run_tests
