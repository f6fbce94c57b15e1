# shellcheck shell=bash disable=SC2154
# The Fortran module. The programs are in tests/fortran.

# The module's glue is compiled for an MPI even where the library is not, so the two are not mixed here.
test_fortran_api() {
    local build
    for build in openmpi mpich callbacks; do
        use "$build"
        "$MPIFC" -std=f2018 "${strict[@]}" -Wno-compare-reals -fcheck=bounds,pointer -ffpe-trap=invalid,zero,overflow \
            "$root"/tests/fortran/{checks,communicators,arrays,life_cycle,main}.f90 "${tarn_fortran[@]}" -o program
        says "^all checks passed" mpi_run 2 ./program
    done
}

test_fortran_without_mpi() {
    with_build callbacks
    tarn_make MPICC=no-mpicc
    gfortran -std=f2018 "${strict[@]}" "$root"/tests/fortran/{checks,without_mpi}.f90 -Ibuild/include \
        build/lib/libtarn{_fortran,}.a -lpthread -ldl -o program
    says "^all checks passed" ./program
}

test_fortran_constants_equal_the_c_macros() {
    use openmpi
    macros "$prefix/include/tarn.h" | awk '
        BEGIN { print "use tarn; implicit none" }
        { print "if (" $2 " /= " $3 ") error stop \"" $2 "\"" }
        END { print "print \"(i0, a)\", " NR ", \" constants\"; end" }' >constants.f90
    gfortran constants.f90 -I"$prefix/include" -o program
    says "^[0-9]{2,} constants" ./program
}

# gfortran prints the C structs that the module's types stand for.
test_fortran_types_lie_like_the_c_structs() {
    use openmpi
    local generated=$TEST_DIR/build-openmpi/fortran/header.inc
    printf 'module types\nuse iso_c_binding\n%s\nend\n' "$(<"$generated")" >types.f90
    gfortran -fsyntax-only -fc-prototypes types.f90 >prototypes.h
    cc -E -P prototypes.h | same_layouts "$prefix/include/tarn.h" exact
    local name
    for name in config batch item estimate stats; do grep "sizeof(tarn_$name) ==" layouts.c; done
}

test_fortran_manual_example() {
    use openmpi
    code_block "$root/docs/fortran.md" fortran >example.f90
    "$MPIFC" -std=f2018 "${strict[@]}" example.f90 "${tarn_fortran[@]}" -o program
    says "total energy" mpi_run 2 ./program
}

# Environment modules set CPATH. pkg-config then drops the -I of that directory, as it does for /usr/include.
test_fortran_module_is_found_in_a_system_directory() {
    local flags setting include
    use openmpi
    include=$(pkg-config --variable=includedir tarn)
    for setting in CPATH PKG_CONFIG_SYSTEM_INCLUDE_PATH; do
        read -ra flags < <(env "$setting=$include" pkg-config --cflags tarn-fortran)
        [[ " ${flags[*]} " != *" -I$include "* ]]
        env "$setting=$include" "$MPIFC" -fsyntax-only "$programs/two_ranks.f90" "${flags[@]}"
    done
}
