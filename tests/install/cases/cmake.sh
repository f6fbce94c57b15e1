# shellcheck shell=bash disable=SC2154
# find_package and FetchContent, from the project in cmake_host/.

# configure DIRECTORY OPTION...
configure() { cmake -S "$here/cmake_host" -B "$@"; }

# builds_and_runs DIRECTORY PROGRAM...
builds_and_runs() {
    cmake --build "$1" --parallel 2
    local program
    for program in "${@:2}"; do
        runs_on_two_ranks "$1/$program"
        if [[ $program == *_static ]]; then fails needs "$1/$program" libtarn; else needs "$1/$program" libtarn.so.0; fi
    done
}

test_cmake_finds_a_moved_install() {
    use openmpi
    with_build openmpi
    tarn_make install PREFIX="$PWD/first" LIBDIR="lib/$(cc -print-multiarch)"
    mv first "moved here"
    configure host -DCMAKE_PREFIX_PATH="$PWD/moved here" -DLANGUAGES="C;CXX;Fortran" \
        -DMPI_C_COMPILER="$MPICC" -DMPI_CXX_COMPILER="$MPICXX" -DMPI_Fortran_COMPILER="$MPIFC"
    builds_and_runs host {C,CXX,Fortran}_{shared,static}
    says "^sampled" host/one_process
}

test_cmake_checks_version_and_components() {
    use callbacks
    cp -a "$prefix" without_fortran
    rm without_fortran/lib/libtarn_fortran.a
    find_with() {
        printf 'cmake_minimum_required(VERSION 3.19)\nproject(host NONE)\nfind_package(tarn %s)\n' "$1" >CMakeLists.txt
        cmake -S . -B host -DCMAKE_PREFIX_PATH="$PWD/without_fortran"
    }
    local earlier
    for earlier in 0.0.1 0.1 0.2; do find_with "$earlier REQUIRED"; done
    find_with "$(pkg-config --modversion tarn) EXACT REQUIRED"
    refuses "requested version" find_with "99 REQUIRED"
    refuses "requested version" find_with "0.0.1...0.0.9 REQUIRED"
    refuses "no component Fortran" find_with "REQUIRED COMPONENTS Fortran"
}

# The host has no C and asks for the MPI that is not the system's default, so nothing works by luck.
test_cmake_fetch_content_follows_the_hosts_mpi() {
    use mpich
    unset MPICC
    without_optimization
    configure "host build" -DTARN_URL="$(repository_url)" -DLANGUAGES="CXX;Fortran" -DTARN_MPI_SYS=yes \
        -DMPI_CXX_COMPILER="$MPICXX" -DMPI_Fortran_COMPILER="$MPIFC"
    builds_and_runs "host build" {CXX,Fortran}_{shared,static}
    cmake --install "host build" --prefix "$PWD/prefix"
    needs prefix/lib*/libtarn.so libmpich
}

# FindMPI defines no MPI::MPI_C there.
test_cmake_lines_of_the_manual_work_in_a_project_without_c() {
    use mpich
    {
        echo 'cmake_minimum_required(VERSION 3.18)'
        echo 'project(host CXX)'
        echo 'set(CMAKE_CXX_STANDARD 17)'
        echo "add_executable(program \"$programs/two_ranks.cpp\")"
        code_block "$root/docs/building.md" cmake
    } >CMakeLists.txt
    cmake -S . -B host -DCMAKE_PREFIX_PATH="$prefix" -DMPI_CXX_COMPILER="$MPICXX"
    builds_and_runs host program
}
