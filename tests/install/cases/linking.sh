# shellcheck shell=bash disable=SC2154
# What the libraries do to the program that links them.

# The functions of tarn.h, but for the inline ones, as the compiler sees them.
declared_functions() {
    gcc -fsyntax-only -aux-info prototypes -xc "$1"
    sed -nE 's/.* extern [^(]*[ *](tarn_[a-z_0-9]+) \(.*/\1/p' prototypes | sort
}

defined_symbols() { nm --defined-only --format=posix "$@" | awk 'NF > 1 { print $1 }' | sort; }

test_libraries_export_exactly_the_api() {
    local build
    for build in openmpi mpich callbacks; do
        use "$build"
        declared_functions "$prefix/include/tarn.h" >api
        grep -x tarn_insert api
        diff api <(defined_symbols --dynamic "$prefix/lib/libtarn.so")
        diff api <(defined_symbols --extern-only "$prefix/lib/libtarn.a")
        defined_symbols --extern-only "$prefix/lib/libtarn_fortran.a" >fortran
        fails grep -vE '^(tarn_|__tarn_MOD_)' fortran
    done
}

test_static_library_leaves_libm_alone() {
    use callbacks
    cc -fno-builtin "$programs/host_libm.c" "$programs/one_process.c" "${tarn_static[@]}" -o program
    says "^sampled" ./program
    nm --undefined-only program >imported
    local name
    for name in sqrt cbrt floor ceil trunc round rint fmod fma fmax log exp; do grep -E " $name(@|$)" imported; done
}

test_static_library_links_beside_another_rust_library() {
    use callbacks
    clippy-driver -D warnings --edition 2024 -O --crate-type staticlib "$programs/neighbour.rs"
    local sources=("$programs/neighbour.c" "$programs/one_process.c")
    cc "${sources[@]}" libneighbour.a "${tarn_static[@]}" -o neighbour_first
    cc "${sources[@]}" "$prefix/lib/libtarn.a" libneighbour.a "${tarn_static[@]}" -o tarn_first
    says "^sampled" ./neighbour_first
    says "^sampled" ./tarn_first
}

test_static_library_links_into_a_shared_one() {
    use callbacks
    cc -shared -fPIC "$programs/one_process.c" "${tarn_static[@]}" -Wl,-z,defs -o libhost.so
    cc -L. -Wl,-rpath,"$PWD" -lhost -o program
    says "^sampled" ./program
}

# reports_mismatch COMPILER ARGUMENT...: a link error that names the MPI, or the status. Never a crash or a sample.
reports_mismatch() {
    if "$@" -o program 2>link_errors; then
        says "^TARN_ERR_MISMATCH: .*MPI" mpi_run 2 ./program
    else
        grep -E "undefined .*ompi_" link_errors
    fi
}

# mismatch LIBRARY_MPI PROGRAM_MPI
mismatch() {
    use "$1" "$2"
    reports_mismatch "$MPICC" "$programs/two_ranks.c" "${tarn[@]}"
    reports_mismatch "$MPICC" "$programs/two_ranks.c" "${tarn_static[@]}"
    reports_mismatch "$MPIFC" "$programs/two_ranks.f90" "${tarn_fortran[@]}"
    reports_mismatch "$MPIFC" "$programs/two_ranks.f90" "$prefix/lib/libtarn_fortran.a" "${tarn_static[@]}"
    # The way out that the manual gives.
    "$MPICC" -DTARN_MPI_CALLBACKS "$programs/two_ranks.c" "${tarn[@]}" -o program
    runs_on_two_ranks ./program
}

test_mismatch_of_an_mpich_program_and_an_openmpi_library() { mismatch openmpi mpich; }
test_mismatch_of_an_openmpi_program_and_an_mpich_library() { mismatch mpich openmpi; }
