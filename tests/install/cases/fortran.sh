# shellcheck shell=bash disable=SC2154,SC2016
# The Fortran module. The programs are in tests/fortran.

fortran_tests=$root/tests/fortran
# Warnings are checked in this build of each program. It does not optimize, which would only add false ones.
fortran_checks=(-std=f2018 "${strict[@]}" -Wno-compare-reals
    "-fcheck=bounds,pointer" "-ffpe-trap=invalid,zero,overflow")

# The parts of `main`, each after those that it uses.
fortran_suite=(checks world arrays sections feeders blocks tracking several files summaries life_cycle populations
    resampling particles questions main)

# compile_fortran_suite COMPILER OPTION...: makes the objects of `main`, `hard_inputs` and `empty_ranks`.
compile_fortran_suite() {
    "$MPICC" -std=c99 "${strict[@]}" -c "$fortran_tests/world.c" -o world_c.o
    cc -std=c99 "${strict[@]}" -I"$prefix/include" -c "$fortran_tests/in_c.c"
    local sources=("${fortran_suite[@]/%/.f90}" hard_inputs.f90 empty_ranks.F90)
    "$@" -c "${sources[@]/#/$fortran_tests/}"
}

# run_fortran_suite LINKER ARGUMENT...: the arguments name the libraries.
run_fortran_suite() {
    "$1" world_c.o in_c.o "${fortran_suite[@]/%/.o}" "${@:2}" -o main
    says "^all checks passed" mpi_run 2 ./main
    local program
    for program in hard_inputs empty_ranks; do
        "$1" {world_c,checks,world,"$program"}.o "${@:2}" -o "$program"
        says "^all checks passed" mpi_run 2 "./$program"
    done
}

# The module's glue is compiled for an MPI even where the library is not, so the two are not mixed here.
test_fortran_api() {
    local build
    use openmpi
    compile_fortran_suite gfortran -fopenmp "${fortran_checks[@]}" -I"$prefix/include"
    for build in openmpi mpich callbacks; do
        use "$build"
        "$MPICC" -c "$fortran_tests/world.c" -o world_c.o
        run_fortran_suite "$MPIFC" -fopenmp "${tarn_fortran[@]}"
        "$MPIFC" "${fortran_checks[@]}" checks.o "$fortran_tests/communicators.f90" "${tarn_fortran[@]}" -o program
        says "^all checks passed" mpi_run 2 ./program
    done
}

# -Ofast puts temporaries on the stack, and flushes subnormal numbers to zero.
test_fortran_with_long_default_integers_and_ofast() {
    use openmpi
    compile_fortran_suite gfortran -fopenmp -fdefault-integer-8 -Ofast -I"$prefix/include"
    ulimit -s 8192
    run_fortran_suite "$MPIFC" -fopenmp -Ofast "${tarn_fortran[@]}"
    "$MPIFC" -fdefault-integer-8 checks.o "$fortran_tests/communicators.f90" "${tarn_fortran[@]}" -o program
    says "^all checks passed" mpi_run 2 ./program
}

# From the source that sites compile themselves. Without OpenMP, since Debian's runtimes for it exclude each other.
test_fortran_with_flang() {
    use openmpi
    "$root/scripts/fortran-source.sh" source
    "$MPICC" -O2 -I"$prefix/include" -c source/tarn_glue.c
    flang-22 -Werror -c source/tarn.f90
    compile_fortran_suite flang-22 -Isource
    OMPI_FC=flang-22 run_fortran_suite "$MPIFC" tarn.o tarn_glue.o "${tarn[@]}"
}

# mock_descriptors: sets `mock` to the options that link tests/fortran/foreign_descriptors.c into a program.
mock_descriptors() {
    gcc -std=c99 "${strict[@]}" -c "$fortran_tests/foreign_descriptors.c"
    mock=("-Wl,--wrap=tarn_fortran_locate" "$PWD/foreign_descriptors.o")
}

test_fortran_init_refuses_unreadable_descriptors() {
    local mock kind
    use openmpi
    mock_descriptors
    "$MPICC" -c "$fortran_tests/world.c" -o world_c.o
    "$MPIFC" "${fortran_checks[@]}" "$fortran_tests"/{checks,world,unsuited_compiler}.f90 world_c.o "${mock[@]}" \
        "${tarn_fortran[@]}" -o program
    for kind in elements blank; do
        DESCRIPTORS=$kind says "^all checks passed" mpi_run 2 ./program "descriptors that Tarn cannot read"
    done
}

test_fortran_build_refuses_unreadable_descriptors() {
    local mock
    mock_descriptors
    tool old-fortran "exec gfortran \"\$@\" ${mock[*]}"
    DESCRIPTORS=elements refuses_at_once "descriptors that Tarn cannot read" FC="$PWD/old-fortran"
    # Without the variable, the mock aborts.
    refuses_at_once "makes a program that crashes" FC="$PWD/old-fortran"
}

test_fortran_build_takes_a_compiler_whose_programs_cannot_run_here() {
    tool cross-fortran 'exec gfortran "$@" -Wl,--dynamic-linker=/no/such/loader'
    tarn_make requirements MPI_SYS=no FC="$PWD/cross-fortran"
    fails build/fortran/probe
    [[ -x build/fortran/probe ]]
}

test_fortran_refuses_gfortran_11() {
    command -v gfortran-11 || skip "gfortran-11 is not installed"
    local fault="takes an array of assumed size for an empty one"
    use openmpi
    refuses_at_once "FC is 'gfortran-11', which $fault" FC=gfortran-11

    # As the MPI's own compiler, it costs only the module.
    rm -r build && with_build openmpi
    OMPI_FC=gfortran-11 says "module is left out, since .* $fault" tarn_make
    [[ -e build/lib/libtarn.so && ! -e build/lib/libtarn_fortran.a && ! -e build/include/tarn.mod ]]
    printf '%s\n' 'cmake_minimum_required(VERSION 3.18)' 'project(host C Fortran)' \
        "add_subdirectory(\"$root\" tarn)" >CMakeLists.txt
    says "are left out" cmake -S . -B host -DCMAKE_Fortran_COMPILER=gfortran-11

    # A site that compiles the source.
    "$root/scripts/fortran-source.sh" source
    "$MPICC" -I"$prefix/include" -c source/tarn_glue.c
    "$MPICC" -c "$fortran_tests/world.c" -o world_c.o
    OMPI_FC=gfortran-11 "$MPIFC" source/tarn.f90 "$fortran_tests"/{checks,world,unsuited_compiler}.f90 \
        tarn_glue.o world_c.o "${tarn[@]}" -o program
    says "^all checks passed" mpi_run 2 ./program "$fault"
}

test_fortran_law() {
    use openmpi
    "$MPICC" -c "$fortran_tests/world.c" -o world_c.o
    "$MPIFC" -fopenmp "${fortran_checks[@]}" "$fortran_tests"/{checks,world,law}.f90 world_c.o "${tarn_fortran[@]}" \
        -o program
    OMP_WAIT_POLICY=passive says "^all checks passed" mpi_run 2 ./program
}

# An mpi.h that looks like the standard ABI's: it has MPI_Comm_fromint, and no MPI_Comm_f2c.
test_fortran_with_the_standard_abi_of_mpi_5() {
    use mpich
    printf '%s\n' '#include <mpi.h>' '#undef MPI_Comm_f2c' '#pragma GCC poison MPI_Comm_f2c MPI_Fint' \
        '#undef MPI_ABI_VERSION' '#define MPI_ABI_VERSION 1' \
        '#define MPI_Comm_fromint(handle) (MPI_Comm)(handle)' >abi.h
    "$root/scripts/fortran-source.sh" source
    "$MPICC" -std=c99 "${strict[@]}" -include abi.h -I"$prefix/include" -c source/tarn_glue.c
    "$MPIFC" "$programs/two_ranks.f90" tarn_glue.o "${tarn_fortran[@]}" -o program
    runs_on_two_ranks ./program
}

test_fortran_stored_programs_keep_working() {
    use openmpi
    local program
    for program in "$root"/tests/compat/*/program.f90; do
        "$MPIFC" -std=f2018 "${strict[@]}" "$program" "${tarn_fortran[@]}" -o program
        says "^all calls work" mpi_run 2 ./program
    done
}

test_fortran_benchmark_compiles() {
    use openmpi
    "$MPIFC" -std=f2018 "${strict[@]}" "$root/experiments/fortran_arrays.f90" "${tarn_fortran[@]}" -o program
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
    cc -E -dD "$prefix/include/tarn.h" | awk -f "$root/ffi/fortran/header.awk" >header.inc
    printf 'module types\nuse iso_c_binding\n%s\nend\n' "$(<header.inc)" >types.f90
    gfortran -fsyntax-only -fc-prototypes types.f90 >prototypes.h
    cc -E -P prototypes.h | same_layouts "$prefix/include/tarn.h" exact
    local name
    for name in config batch item estimate stats match summary resampling outcome departure arrival answer; do
        grep "sizeof(tarn_$name) ==" layouts.c
    done
}

test_fortran_manual_example() {
    use openmpi
    code_block "$root/docs/fortran.md" fortran >example.f90
    "$MPIFC" -std=f2018 "${strict[@]}" example.f90 "${tarn_fortran[@]}" -o program
    says "total energy" mpi_run 2 ./program
}

test_fortran_manual_asks() {
    use openmpi
    code_block "$root/docs/fortran.md" f03 >questions.inc
    echo 'if (status == TARN_OK .and. sum(bins%items) == k .and. sum(sides%items) == k) print *, "all asked"' \
        >>questions.inc
    code_block "$root/docs/fortran.md" fortran | sed -e '/call tarn_free/i include "questions.inc"' \
        -e '/implicit none/a type(tarn_answer) :: answer, sides(2), bins(10)' >example.f90
    "$MPIFC" -std=f2018 "${strict[@]}" example.f90 "${tarn_fortran[@]}" -o program
    says "all asked" mpi_run 2 ./program
}

test_fortran_manual_writes_a_series_of_blocks() {
    use openmpi
    code_block <(sed -n '/^## Blocks of a grid/,$p' "$root/docs/fortran.md") fortran >example.f90
    "$MPIFC" -std=f2018 "${strict[@]}" example.f90 "${tarn_fortran[@]}" -o program
    mpi_run 2 ./program
    grep 'timestep="6.25".*run_000050.vtp' run.pvd
    grep -F 'NumberOfPoints="200"' run_000050.vtp
}

test_fortran_manual_resamples() {
    use openmpi
    code_block <(sed -n '/^## Resampling/,$p' "$root/docs/fortran.md") fortran >example.f90
    "$MPIFC" -std=f2018 "${strict[@]}" example.f90 "${tarn_fortran[@]}" -o program
    says "^ *3000 walkers weigh +1001000.000$" mpi_run 2 ./program
}

test_fortran_manual_writes_hdf5() {
    use openmpi
    local manual=$root/docs/fortran.md hdf5 save
    read -ra hdf5 < <(pkg-config --cflags --libs hdf5-openmpi)
    code_block "$manual" c >write_sample.c
    code_block "$manual" f90 >save_sample.f90
    code_block "$manual" fortran |
        sed 's/call tarn_free/call save_sample(sampler, rank); call check_file(rank, items, kept); &/' >example.f90
    "$MPICC" -std=c99 "${strict[@]}" -I"$prefix/include" "${hdf5[@]}" -c write_sample.c
    # The same, with a file that all ranks have open.
    sed -e 's/if (rank == 0) call/call/' -e 's/^    use hdf5/&\n    use mpi/' -e 's/(hid_t) :: file/&, access/' \
        -e 's/ file, error)$/ file, error, access_prp=access)/' -e 's/file = -1/file = rank/' \
        -e '/h5open_f/a call h5pcreate_f(H5P_FILE_ACCESS_F, access, error)' \
        -e '/h5open_f/a call h5pset_fapl_mpio_f(access, MPI_COMM_WORLD, MPI_INFO_NULL, error)' \
        save_sample.f90 >save_together.f90
    grep access_prp save_together.f90
    for save in save_sample save_together; do
        "$MPIFC" "${fortran_checks[@]}" example.f90 "$save.f90" "$fortran_tests/check_hdf5.f90" write_sample.o \
            -lhdf5_fortran "${hdf5[@]}" "${tarn_fortran[@]}" -o program
        rm -f run.h5
        says "the file holds the sample" mpi_run 2 ./program
    done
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
