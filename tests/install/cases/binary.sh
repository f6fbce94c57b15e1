# shellcheck shell=bash disable=SC2154
# make binary-dist, as a site without Rust uses it.

# Sets `unpacked`. The archive is made once, and unpacked somewhere else than where it was built.
unpack_binary_archive() {
    if [[ ! -d $scratch/site ]]; then
        tarn_make binary-dist
        mkdir "$scratch/site"
        tar -xf build/tarn-*-linux.tar.gz -C "$scratch/site"
        fails grep -rIF -e "$PWD" -e "$root" "$scratch/site"
        rm -rf build
    fi
    unpacked=$(echo "$scratch"/site/*)
    without_rust
    fails command -v cargo
}

newest_glibc() { readelf -V "$1" | grep -oP 'Name: GLIBC_\K[0-9.]+' | sort -V | tail -n 1; }

test_binary_archive_needs_only_an_old_glibc() {
    unpack_binary_archive
    local library=$unpacked/lib/libtarn.so newest
    newest=$(newest_glibc "$library")
    [[ $newest == 2.* && ${newest#2.} -le 28 ]]
    readelf -d "$library" >dynamic
    grep -F 'soname: [libtarn.so.0]' dynamic
    fails grep -E 'RPATH|RUNPATH' dynamic
    fails grep -vE '\[(libc|libm|libdl|libpthread|libgcc_s|ld-linux.*)\.so' <(grep NEEDED dynamic)
    diff <(declared_functions "$unpacked/include/tarn.h") <(defined_symbols --dynamic "$library")
}

test_binary_archive_serves_each_language_under_both_mpis() {
    unpack_binary_archive
    local mpi program source=$unpacked/share/tarn/fortran
    for mpi in openmpi mpich; do
        use callbacks "$mpi"
        read -ra tarn < <(PKG_CONFIG_PATH=$unpacked/lib/pkgconfig pkg-config --cflags --libs tarn)
        "$MPICC" "$programs/two_ranks.c" "${tarn[@]}" -o c
        says "$unpacked/.*libtarn" ldd c
        "$MPICC" "$programs/two_ranks.c" -I"$unpacked/include" "$unpacked/lib/libtarn.a" -lpthread -ldl -lm -o static
        "$MPICXX" -std=c++17 "$programs/two_ranks.cpp" "${tarn[@]}" -o cpp
        "$MPICC" -I"$unpacked/include" -c "$source/tarn_glue.c"
        "$MPIFC" -c "$source/tarn.f90"
        "$MPIFC" "$programs/two_ranks.f90" tarn.o tarn_glue.o "${tarn[@]}" -o fortran
        for program in c static cpp fortran; do runs_on_two_ranks "./$program"; done
    done
}

test_binary_archive_is_found_by_cmake() {
    unpack_binary_archive
    use callbacks mpich
    configure host -DCMAKE_PREFIX_PATH="$unpacked" -DLANGUAGES=C -DMPI_C_COMPILER="$MPICC"
    builds_and_runs host C_{shared,static}
}
