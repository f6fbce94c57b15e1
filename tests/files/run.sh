#!/usr/bin/env bash
# The files of the Tarn in TARN_PREFIX meet the world: real readers, killed writers and a full disk.
# shellcheck source=tests/harness.sh
source "$(dirname "$0")/../harness.sh"
here=$root/tests/files
read -ra hdf5 < <(pkg-config --cflags --libs "hdf5-$MPI_FAMILY")

# build PROGRAM OPTION...
build() { compile "$MPICC" -o "$1" "$here/$1.c" "$TARN_PREFIX/lib/libtarn.a" "${@:2}" -lpthread -ldl -lm; }
build writer "${hdf5[@]}" && build killed -Wl,--wrap=write,--wrap=fsync,--wrap=rename || exit

before_test() { rm -rf work && mkdir work && cd work; }

# write RANKS K ITEMS NAME
write() { mpi_run "$1" ../writer "$2" "$3" "$4".{raw,csv,npy,vtp,h5}; }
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

test_hdf5_refuses_and_prints_nothing() {
    build hdf5_errors "${hdf5[@]}"
    { mpi_run 2 ./hdf5_errors || echo "status $?"; } 2>&1 | diff - /dev/null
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
        mpi_run 2 ../writer 50000 50000 disk/file.h5 >>output' - "${mount[@]}"
    for ending in tarn csv npy vtp h5; do
        [[ $(grep -cx "status 9: rank 0: cannot write disk/file.$ending: No space left on device" output) == 2 ]]
    done
}

run_tests
