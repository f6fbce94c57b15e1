# shellcheck shell=bash disable=SC2154
# The C headers, and the promise that programs written for earlier releases keep working.

stored_releases=("$root"/tests/compat/*/program.c)
stored_releases=("${stored_releases[@]%/*}")

# compiles_alone HEADER COMPILER OPTION...: included twice, to try its guard.
compiles_alone() {
    printf '#include <%s>\n#include <%s>\nint main(void) { return 0; }\n' "$1" "$1" |
        "${@:2}" "${strict[@]}" -Wshadow -I"$prefix/include" -O2 -c -o alone.o -
}

test_headers_compile_as_c99_and_cpp17() {
    use openmpi
    compiles_alone tarn.h cc -xc -std=c99 -Wconversion -Wstrict-prototypes
    compiles_alone tarn.h c++ -xc++ -std=c++17
    compiles_alone tarn.hpp c++ -xc++ -std=c++17 -Wconversion -Wold-style-cast -Wuseless-cast -Wundef -Weffc++
    local mpi
    for mpi in openmpi mpich; do
        use "$mpi"
        compiles_alone tarn_mpi.h "$MPICC" -xc -std=c99
        compiles_alone tarn_mpi.h "$MPICXX" -xc++ -std=c++17
    done
}

# macros HEADER: the public constants, with their values.
macros() { cc -E -dM "$1" | grep -E '^#define TARN_[A-Z0-9_]+ .' | sort; }

stored_program_works() {
    local release
    for release in "${stored_releases[@]}"; do
        # The API: the old source against today's headers. The ABI: the old headers against today's library.
        "$MPICC" -std=c99 "${strict[@]}" "$release/program.c" "${tarn[@]}" -lm -o new_headers
        "$MPICC" -std=c99 -I"$release" "$release/program.c" "${tarn[@]}" -lm -o old_headers
        says "^all calls work" mpi_run 2 ./new_headers
        says "^all calls work" mpi_run 2 ./old_headers
    done
}

test_stored_programs_keep_working() { for_each_build stored_program_works; }

test_stored_constants_and_layouts_are_unchanged() {
    use openmpi
    local release
    for release in "${stored_releases[@]}"; do
        # Limits may rise.
        macros "$release/tarn.h" | grep -vE 'TARN_(VERSION_|MAX_(K|PAYLOAD_SIZE|PIVOTS) )' >old_macros
        fails grep -vxFf <(macros "$prefix/include/tarn.h") old_macros
        cc -E -P "$release/tarn.h" | same_layouts "$prefix/include/tarn.h" may_grow
    done
}

# Private functions are called by the stored headers and Fortran modules, so they must stay too.
test_stored_programs_call_every_function_of_their_header() {
    use openmpi
    local release
    for release in "${stored_releases[@]}"; do
        "$MPICC" -I"$release" -c "$release/program.c"
        nm --undefined-only --format=posix program.o | awk '/^tarn_/ { print $1 }' >>called
        declared_functions "$release/tarn.h" >declared
        grep -x tarn_insert declared
        fails grep -vxFf called <(grep -v ^tarn_private_ declared)
        fails grep -vxFf <(defined_symbols --dynamic "$prefix/lib/libtarn.so") declared
    done
}

# same_layouts HEADER exact|may_grow: the compiler confirms that the structs on standard input lie as in the header.
same_layouts() {
    awk -v mode="$2" -f "$here/layouts.awk" >layouts.c
    grep "offsetof(tarn_config, seed)" layouts.c
    cc -std=c11 -include "$1" -fsyntax-only layouts.c
}
