# shellcheck shell=bash disable=SC2034,SC2154
# Helpers for cases/. `root`, `here` and `scratch` come from run.sh.

programs=$here/programs

# use INSTALL [MPI]: sets `prefix`, the pkg-config flags `tarn`, and the MPI commands. The MPI is by default the one
# that the install was built with.
use() {
    prefix=$TEST_DIR/$1
    if [[ ${2:-$1} == mpich ]]; then MPICC=$MPICH_MPICC; else MPICC=$OPENMPI_MPICC; fi
    unset MPIRUN MPICXX MPIFC
    source "$root/scripts/mpi-env.sh"
    export PKG_CONFIG_PATH=$prefix/lib/pkgconfig
    read -ra tarn < <(pkg-config --cflags --libs tarn)
    read -ra tarn_fortran < <(pkg-config --cflags --libs tarn-fortran)
    tarn_static=(-I"$prefix/include" "$prefix/lib/libtarn.a" -lpthread -ldl -lm)
}

# for_each_build COMMAND...: the library for each MPI, and the one without mpi-sys under both.
for_each_build() {
    local build
    for build in openmpi:openmpi mpich:mpich callbacks:openmpi callbacks:mpich; do
        use "${build%:*}" "${build#*:}"
        "$@"
    done
}

# needs FILE LIBRARY: the ELF file is linked to a matching shared library.
needs() { readelf -d "$1" | grep -E "NEEDED.*\[$2"; }

# runs_on_two_ranks PROGRAM: for a build of programs/two_ranks.*.
runs_on_two_ranks() { says "^sampled on 2 ranks" mpi_run 2 "$1"; }

# with_build NAME: later calls of tarn_make go on from a copy of that build. They mostly compile the Fortran module
# again, which takes half the time without optimization.
with_build() {
    cp -a "$TEST_DIR/build-$1" build
    export FFLAGS=-O0
}
tarn_make() { make --no-print-directory -C "$root" BUILD="$PWD/build" "$@"; }

# For a test that compiles the library again, and does not need it to be fast.
without_optimization() { export CARGO_PROFILE_RELEASE_{OPT_LEVEL=0,LTO=off,CODEGEN_UNITS=16} FFLAGS=-O0; }

# Prints the URL of a git repository that holds the working tree, uncommitted changes included.
repository_url() {
    local git=(git --git-dir="$scratch/tarn.git" --work-tree="$root" -c user.name=test -c user.email=test@localhost)
    if [[ ! -d $scratch/tarn.git ]]; then
        git init --quiet --bare --initial-branch=main "$scratch/tarn.git"
        # An unpacked source archive has the last two.
        printf '/%s\n' "${TEST_DIR#"$root"/}" vendor .cargo >"$scratch/exclude"
        "${git[@]}" -C "$root" -c core.excludesFile="$scratch/exclude" add --all
        "${git[@]}" -c commit.gpgsign=false commit --quiet --message "The tree under test"
    fi
    echo "file://$scratch/tarn.git"
}

# Leaves the system's programs in PATH, but none of Rust's.
without_rust() {
    mkdir no-rust
    find /usr/bin -mindepth 1 ! -name 'cargo*' ! -name 'rust*' -exec ln -s -t no-rust {} +
    export PATH=$PWD/no-rust
    unset CARGO CARGO_HOME RUSTC
}
