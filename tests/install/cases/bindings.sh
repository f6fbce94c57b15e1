# shellcheck shell=bash disable=SC2154
# tarn.hpp. The programs are in tests/cpp.

link_and_run_cpp() {
    "$MPICXX" -fsanitize=undefined "$MPI_FAMILY.o" "${tarn[@]}" -o program
    says "^all checks passed" mpi_run 2 ./program
}

test_cpp_api() {
    local mpi
    for mpi in openmpi mpich; do
        use "$mpi"
        "$MPICXX" -std=c++17 "${strict[@]}" -fsanitize=undefined -fno-sanitize-recover -I"$prefix/include" \
            -c "$root/tests/cpp/sampler.cpp" -o "$mpi.o"
    done
    for_each_build link_and_run_cpp
}

test_cpp_misuse_does_not_compile() {
    use openmpi
    local compile=(c++ -std=c++20 "${strict[@]}" -I"$prefix/include" -fsyntax-only "$root/tests/cpp/misuse.cpp")
    "${compile[@]}"
    refuses "weights must be float or double" "${compile[@]}" -DINTEGER_WEIGHTS
    refuses "IDs must be integers" "${compile[@]}" -DREAL_IDS
    refuses "copied as bytes" "${compile[@]}" -DSTRING_PAYLOAD
    refuses "batch<float>" "${compile[@]}" -DOTHER_PAYLOAD
    refuses "include <mpi.h> before" "${compile[@]}" -DNO_MPI_HEADER
}

test_cpp_manual_example() {
    use openmpi
    code_block "$root/docs/cpp.md" cpp >example.cpp
    "$MPICXX" -std=c++17 "${strict[@]}" -DOMPI_SKIP_MPICXX example.cpp "${tarn[@]}" -o program
    says "total energy" mpi_run 2 ./program
}
