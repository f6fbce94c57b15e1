# shellcheck shell=bash disable=SC2154
# tarn.hpp. The programs are in tests/cpp.

cpp17=(-std=c++17 "${strict[@]}" -DOMPI_SKIP_MPICXX)
sanitized=("-fsanitize=address,undefined" -fno-sanitize-recover)

# compile_cpp_tests "NAME..." OPTION...: the files of tests/cpp, into a directory for the MPI.
compile_cpp_tests() (
    mkdir -p "$MPI_FAMILY" && cd "$MPI_FAMILY" || exit
    # shellcheck disable=SC2086 # a list
    printf "$root/tests/cpp/%s.cpp\0" $1 | xargs -0 -n 1 -P 2 "$MPICXX" -std=c++17 "${strict[@]}" \
        -fsanitize=undefined -fno-sanitize-recover -I"$prefix/include" "${@:2}" -c
)

# link_and_run_cpp OPTION...
link_and_run_cpp() {
    "$MPICXX" -fsanitize=undefined "$MPI_FAMILY"/*.o "$@" "${tarn[@]}" -o program
    says "^all checks passed" mpi_run 2 ./program
}

test_cpp_api_with_each_build() {
    local mpi
    for mpi in openmpi mpich; do
        use "$mpi"
        compile_cpp_tests "main sampler"
    done
    for_each_build link_and_run_cpp
}

# These parts of the header are the same for every MPI.
test_cpp_api_with_one_build() {
    use openmpi
    local hdf5
    read -ra hdf5 < <(pkg-config --cflags --libs hdf5-openmpi)
    compile_cpp_tests "main empty feeders files grids law several summary tracker" -DOMPI_SKIP_MPICXX "${hdf5[@]}"
    cc -c "$root/tests/c/support/statistics.c"
    link_and_run_cpp statistics.o "${hdf5[@]}"
}

# Three ranks, of which one is empty. The sanitizer would double the time that these files take to compile.
test_cpp_resampler_and_questions() {
    use openmpi
    compile_cpp_tests "resampler questions main" -DOMPI_SKIP_MPICXX -fno-sanitize=undefined
    "$MPICXX" "$MPI_FAMILY"/*.o "${tarn[@]}" -o program
    says "^all checks passed" mpi_run 3 ./program
}

# passes_on_one_process FILE OPTION...
passes_on_one_process() {
    use callbacks
    c++ "${cpp17[@]}" "${sanitized[@]}" "$root/tests/cpp/$1" "${@:2}" "${tarn[@]}" -o program
    # The sanitizer does not see what the library reads, so it must spoil the memory that is freed.
    ASAN_OPTIONS=max_free_fill_size=4096 says "^all checks passed" ./program
}

test_cpp_views_and_temporaries() { passes_on_one_process views.cpp; }
test_cpp_eigen() { passes_on_one_process eigen.cpp -isystem "$(pkg-config --variable=prefix eigen3)/include/eigen3"; }

test_cpp_misuse_does_not_compile() {
    use openmpi
    local compile=(c++ -std=c++20 "${strict[@]}" -I"$prefix/include" -fsyntax-only "$root/tests/cpp/misuse.cpp")
    "${compile[@]}"
    refuses error "${compile[@]}" -DMISUSE
    local cause
    for cause in "weights must be float or double" "IDs must be integers" "copied as bytes" "batch<float>" \
        "include <mpi.h> before" "deleted" "if and only if" "no matching.*offer(int, double" "a field holds" \
        "not trivially copyable.*plan" "to get and to set it" "use bins_of" "this view computes them" \
        "cannot convert.*per_dimension<2>"; do
        grep "error: .*$cause" output
    done
}

test_cpp_before_17_gives_one_error() {
    use openmpi
    local standard
    for standard in 11 14; do
        refuses "error.*needs C\+\+17" c++ -std=c++$standard -fsyntax-only -xc++ "$prefix/include/tarn.hpp"
        [[ $(grep -c "error:" output) == 1 ]]
    done
}

# both_link_orders_say TEXT [OPTION...]: for a program of first.o and second.o.
both_link_orders_say() {
    local objects
    for objects in "first.o second.o" "second.o first.o"; do
        # shellcheck disable=SC2086 # a list
        "$MPICXX" $objects "${@:2}" "${tarn[@]}" -o program
        says "$1" mpi_run 1 ./program
    done
}

# Nothing is optimized, so the linker picks among copies of each template.
test_cpp_files_of_a_program_may_differ() {
    use openmpi
    local compile=("$MPICXX" "${cpp17[@]}" -fstack-protector-all -c "$root/tests/cpp/one_file.cpp")
    local counting=-Wl,--wrap=tarn_init_transport
    "${compile[@]}" -I"$prefix/include" -o first.o
    "${compile[@]}" -I"$prefix/include" -DSECOND -DTARN_MPI_CALLBACKS -o second.o
    both_link_orders_say "^2 items by the library; 2 items by callbacks;" "$counting"
    "${compile[@]}" -I"$root/tests/compat/0.1.0" -DSECOND -o second.o
    both_link_orders_say "^2 items by the library; 2 items by the library;" "$counting"
}

test_cpp_files_of_a_program_may_have_configs_of_different_lengths() {
    use openmpi
    local compile=("$MPICXX" "${cpp17[@]}" -fstack-protector-all -c "$root/tests/cpp/two_releases.cpp")
    "${compile[@]}" -I"$prefix/include" -o first.o
    "${compile[@]}" -I"$root/tests/compat/0.2.0" -DEARLIER -o second.o
    both_link_orders_say "^3 with the tag, 3 with none"
}

test_cpp_stored_programs_keep_working() {
    use openmpi
    local stored headers
    for stored in "$root"/tests/compat/*/program.cpp; do
        for headers in "$prefix/include" "${stored%/*}"; do
            "$MPICXX" "${cpp17[@]}" -I"$headers" "$stored" "${tarn[@]}" -o program
            says "^all calls work" mpi_run 2 ./program
        done
    done
}

test_cpp_manual_example() {
    use openmpi
    code_block "$root/docs/cpp.md" cpp >example.cpp
    "$MPICXX" "${cpp17[@]}" example.cpp "${tarn[@]}" -o program
    says "total energy" mpi_run 2 ./program
}
