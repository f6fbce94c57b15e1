# shellcheck shell=bash disable=SC2154,SC2016
# Building where the tools are unusual, missing, or change between two builds. Scripts stand in for foreign tools.

# tool PATH COMMAND: writes a shell script.
tool() {
    mkdir -p "$(dirname "$1")"
    printf '#!/bin/sh\n%s\n' "$2" >"$1"
    chmod +x "$1"
}

exports() { nm -D --defined-only --format=posix "$1" | awk '{ print $1 }'; }

# Plain mpifort belongs to another MPI, as where a system MPI lies beside a module's.
test_toolchain_takes_the_fortran_wrapper_beside_intels() {
    with_build callbacks
    tool intel/mpiicx 'exec "$MPICH_MPICC" "$@"'
    tool intel/mpiifx 'exec "$(echo "$MPICH_MPICC" | sed s/mpicc/mpifort/)" "$@"'
    unset MPIFC
    says "Fortran module with $PWD/intel/mpiifx" tarn_make MPI_SYS=no MPICC="$PWD/intel/mpiicx"
}

test_toolchain_notices_another_mpi_behind_a_wrapper_without_show() {
    with_build callbacks
    tool wrapper '[ "$1" != -show ] && exec "$LOADED" "$@"'
    LOADED=$OPENMPI_MPICC tarn_make MPICC="$PWD/wrapper" FC=gfortran
    says ompi_ nm build/lib/libtarn_fortran.a
    LOADED=$MPICH_MPICC tarn_make MPICC="$PWD/wrapper" FC=gfortran
    fails says ompi_ nm build/lib/libtarn_fortran.a
}

test_toolchain_rebuilds_with_another_cargo_or_rustc() {
    local cargo rustc
    cargo=$(command -v cargo) rustc=$(command -v rustc)
    with_build callbacks
    fails says "built libtarn" tarn_make library MPI_SYS=no
    # This cargo keeps to the real rustc, so that nothing is compiled again.
    tool other/cargo "PATH='$PATH' exec '$cargo' \"\$@\""
    says "built libtarn" tarn_make library MPI_SYS=no CARGO="$PWD/other/cargo"
    tool newer/rustc "[ \"\$1\" = --version ] && echo rustc 1.999.0 || exec '$rustc' \"\$@\""
    PATH=$PWD/newer:$PATH says "built libtarn" tarn_make library MPI_SYS=no CARGO="$PWD/other/cargo"
}

test_toolchain_relinks_for_another_exports_map() {
    with_build callbacks
    git clone --quiet "$(repository_url)" checkout
    echo '{ global: tarn_version; local: *; };' >checkout/scripts/exports.map
    make -C checkout library BUILD="$PWD/build" MPI_SYS=no
    [[ $(exports build/lib/libtarn.so) == tarn_version ]]
}

# Cargo then puts its archive into a directory named after the target.
test_toolchain_follows_cargo_build_target() {
    CARGO_BUILD_TARGET=$(rustc --print host-tuple) TARN_CARGO_DIR=$PWD/cargo \
        tarn_make library MPI_SYS=no BUILD_TYPE=debug
    cc "$programs/one_process.c" -Ibuild/include build/lib/libtarn.a -lpthread -ldl -lm -o program
    says "^sampled" ./program
}

# On ppc64le, readelf adds this note to every function that uses the table of contents, which is most but not all.
test_toolchain_keeps_symbols_with_a_local_entry() {
    tool bin/readelf "'$(command -v readelf)' \"\$@\" | sed '/ FUNC .*[^n]\$/s/ DEFAULT / DEFAULT [<localentry>: 8] /'"
    PATH=$PWD/bin:$PATH tarn_make library MPI_SYS=no
    diff <(exports "$TEST_DIR/callbacks/lib/libtarn.so") <(exports build/lib/libtarn.so)
}

test_toolchain_works_with_bash_4_2() {
    [[ -n ${OLD_BASH:-} ]] || skip "OLD_BASH does not name a bash 4.2"
    mkdir bin && ln -s "$OLD_BASH" bin/bash
    PATH=$PWD/bin:$PATH says "on 2 MPI ranks" tarn_make install run cbench PREFIX="$PWD/prefix" MPI_SYS=no
}

# refuses_at_once PATTERN MAKE_ARGUMENT...: before cargo has been asked to build.
refuses_at_once() {
    TARN_CARGO_DIR=$PWD/cargo refuses "$1" tarn_make MPI_SYS=no BUILD_TYPE=debug "${@:2}"
    [[ ! -e cargo ]]
}

test_toolchain_says_at_once_that_macos_will_not_do() {
    tool bin/uname 'echo Darwin'
    PATH=$PWD/bin:$PATH refuses_at_once "only on Linux, and this is Darwin"
}

test_toolchain_says_at_once_what_is_missing() {
    refuses_at_once "a C compiler is needed" CC=no-cc
    refuses_at_once "cannot build a program" LDFLAGS=-lno-such-library
    refuses_at_once "cannot compile Fortran" FC=no-fortran
    refuses_at_once "must be a Linux target" CARGO_BUILD_TARGET=wasm32-unknown-unknown
    refuses_at_once "cannot compile for" CARGO_BUILD_TARGET=no-such-linux-target
    touch file
    refuses_at_once "cannot install in" install PREFIX="$PWD/file/prefix"
    tool old/rustc 'echo rustc 1.63.0'
    PATH=$PWD/old:$PATH refuses_at_once "or later is needed, but 'rustc' has version 1.63.0"
}

test_toolchain_under_cmake_says_that_rust_is_missing() {
    without_rust
    # CMake also looks beyond PATH, and would find a distribution's cargo in /usr/bin.
    HOME=$PWD refuses "needs Rust" cmake -S "$root" -B host -DCMAKE_FIND_USE_CMAKE_SYSTEM_PATH=OFF
}
