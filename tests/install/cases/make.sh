# shellcheck shell=bash disable=SC2154
# The other make targets and variables.

test_make_refuses_bad_variables() {
    with_build openmpi
    refuses "must be auto, yes or no" tarn_make MPI_SYS=maybe
    refuses "must be release or debug" tarn_make BUILD_TYPE=fast
    refuses "no stage 'everything'" tarn_make test STAGES=everything
    refuses "'no-mpicc' cannot build an MPI program" tarn_make MPI_SYS=yes MPICC=no-mpicc
    refuses "libclang was not found" tarn_make MPI_SYS=yes LIBCLANG_PATH=/nonexistent
    refuses "cannot compile Fortran" tarn_make FC=no-fortran
    refuses "must lie inside PREFIX" tarn_make install PREFIX="$PWD/prefix" LIBDIR="$PWD/elsewhere" FC=no
    refuses "'no-cargo' was not found" tarn_make MPI_SYS=no CARGO=no-cargo
}

test_make_test_names_missing_packages_where_there_is_no_apt() {
    mkdir bin
    ln -s /usr/bin/* bin
    rm -f bin/{apt-get,valgrind,cmake}
    PATH=$PWD/bin refuses "please install these first.*cmake.* valgrind" tarn_make test STAGES=lint
    fails grep "==== lint" output
}

test_make_run_without_mpi_says_so() {
    with_build callbacks
    says "one process, without MPI" tarn_make run MPICC=no-mpicc
    grep "no working MPI" output
    refuses "cbench needs MPI" tarn_make cbench MPICC=no-mpicc
}

test_make_run_has_two_ranks() {
    with_build openmpi
    says "on 2 MPI ranks" tarn_make run
    rows 2000 'v("weight") > 0 && v("inclusion") > 0' build/sample.csv
    needs build/lib/libtarn.so libmpi
}

test_make_run_has_two_ranks_without_libclang() {
    with_build callbacks
    says "on 2 MPI ranks" tarn_make run LIBCLANG_PATH=/nonexistent
    fails needs build/lib/libtarn.so libmpi
}

test_make_cbench() {
    use openmpi
    with_build openmpi
    tarn_make cbench
    says "--kernel" mpi_run 1 build/cbench --help
}

# The wrapper keeps its name and changes its MPI, as after `module swap`. Cargo's cache holds the MPICH build
# already: it got there by the same change of MPI in the stage `libraries`.
test_make_rebuilds_for_another_mpi() {
    with_build openmpi
    # shellcheck disable=SC2016
    printf '#!/bin/sh\nexec "$LOADED" "$@"\n' >wrapper
    chmod +x wrapper
    LOADED=$OPENMPI_MPICC tarn_make library MPICC="$PWD/wrapper" CARGO=no-cargo
    LOADED=$MPICH_MPICC tarn_make library MPICC="$PWD/wrapper"
    use mpich
    "$MPICC" "$programs/two_ranks.c" -Ibuild/include -Lbuild/lib -Wl,-rpath,"$PWD/build/lib" -ltarn -o program
    runs_on_two_ranks ./program
    needs build/lib/libtarn.so libmpich
    tarn_make library MPICC="$MPICH_MPICC" CARGO=no-cargo
    refuses "'no-cargo' was not found" tarn_make library MPICC="$OPENMPI_MPICC" CARGO=no-cargo
}

# With an empty cargo home and offline, every crate has to come from the archive. The debug build is the quicker one.
test_make_dist_builds_with_no_network() {
    use openmpi
    git clone --quiet "$(repository_url)" checkout
    make -C checkout dist
    tar -xf checkout/build/tarn-*.tar.gz
    rm -rf checkout
    env -u TARN_CARGO_DIR CARGO_HOME="$PWD/empty" CARGO_NET_OFFLINE=true \
        make -C "tarn-$(pkg-config --modversion tarn)" install PREFIX="$PWD/prefix" MPI_SYS=yes BUILD_TYPE=debug
    read -ra tarn < <(pkg-config --cflags --libs "$PWD/prefix/lib/pkgconfig/tarn.pc")
    "$MPICC" "$programs/two_ranks.c" "${tarn[@]}" -o program
    runs_on_two_ranks ./program
    says '\.debug_info' readelf -S prefix/lib/libtarn.so
}

# Spack itself is too large for the tests, so this reads the recipe.
test_make_spack_recipe_names_the_releases() {
    local recipe=$root/scripts/package/spack_repo/tarn/packages/tarn/package.py number commit
    grep -F "depends_on(\"rust@$(sed -n 's/^rust-version = "\(.*\)"/\1/p' "$root/Cargo.toml"):\"" "$recipe"
    sed -n 's/^ *version("\([0-9.]*\)", commit="\([0-9a-f]\{40\}\)")$/\1 \2/p' "$recipe" >versions
    grep '^0\.1\.0 ' versions
    grep '^0\.2\.0 ' versions
    [[ $(git -C "$root" rev-parse --is-shallow-repository) == false ]] || skip "there is no git history"
    while read -r number commit; do
        says "^version = \"$number\"" git -C "$root" show "$commit:Cargo.toml"
    done <versions
}
