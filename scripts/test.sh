#!/usr/bin/env bash
# Runs the test stages named in STAGES, or all, and prints what each took.
source "$(dirname "$0")/common.sh"
source scripts/packages.sh

all_stages=(lint rust libraries c_openmpi c_callbacks c_mpich c_valgrind files dialects examples tutorial cbench
    experiments packaging python semver)
read -ra stages <<<"${STAGES:-${all_stages[*]}}"
for stage in "${stages[@]}"; do
    [[ " ${all_stages[*]} quick " == *" $stage "* ]] || die "there is no stage '$stage', only: ${all_stages[*]}"
done

# Each MPI goes by its own name, since plain mpicc is whichever the system prefers. Debian's LAMMPS needs Open MPI.
export OPENMPI_MPICC=${OPENMPI_MPICC:-mpicc.openmpi} MPICH_MPICC=${MPICH_MPICC:-mpicc.mpich}
export MPICC=$OPENMPI_MPICC TEST_DIR=$BUILD/test
# One cache for all builds of the library, so that bindgen is compiled once.
export TARN_CARGO_DIR=$TEST_DIR/cargo TARN_VENV=${TARN_VENV:-$BUILD/venv}
unset MPIRUN MPICXX MPIFC MPI_SYS PREFIX DESTDIR LIBDIR MAKEFLAGS MAKELEVEL

mpi_works_with() { MPICC=$1 mpi_works; }

stage_packages() {
    need "libopenmpi-dev openmpi-bin" mpi_works_with "$OPENMPI_MPICC"
    need "libmpich-dev mpich" mpi_works_with "$MPICH_MPICC"
    need libclang-dev have_libclang
    need liblammps-dev has_header lammps/library.h
    need libsimgrid-dev have smpicc
    need libeigen3-dev pkg-config --exists eigen3
    need libhdf5-openmpi-dev pkg-config --exists hdf5-openmpi
    need ocl-icd-opencl-dev pkg-config --exists OpenCL
    need pocl-opencl-icd compgen -G "/etc/OpenCL/vendors/*.icd"
    need "clang libomp-dev" clang -fopenmp -include omp.h -fsyntax-only -xc /dev/null
    need locales test -f /usr/share/i18n/locales/de_DE
    need python3-venv python3 -c "import ensurepip"
    need python3-dev python3 -c "import os, sysconfig; os.stat(sysconfig.get_path('include') + '/Python.h')"
    local tool
    for tool in g++ gfortran gfortran-11 flang-22 clang-22 git cmake pkg-config clang-format clang-tidy \
        shellcheck valgrind; do
        need "$tool" have "$tool"
    done
    install_missing
    if ! { "$CARGO" clippy --version && rustfmt --version; } &>/dev/null; then rustup component add clippy rustfmt; fi
}

stage_lint() { scripts/lint.sh; }

stage_rust() {
    "$CARGO" test --locked --workspace --no-fail-fast
    "$CARGO" build --locked -p tarn-core --no-default-features
    "$CARGO" build --locked -p tarn-core --no-default-features --features alloc
}

# install_as NAME VARIABLE=VALUE...
install_as() {
    local warnings="-Wall -Wextra -pedantic -Werror"
    CFLAGS="-std=c99 $warnings" FFLAGS="-std=f2018 $warnings" \
        make install BUILD="$TEST_DIR/build-$1" PREFIX="$TEST_DIR/$1" "${@:2}"
}

stage_libraries() {
    rm -rf "$TEST_DIR"/{callbacks,openmpi,mpich}
    install_as callbacks MPI_SYS=no
    install_as openmpi MPI_SYS=yes
    install_as mpich MPI_SYS=yes MPICC="$MPICH_MPICC"
}

# suite INSTALL COMMAND...
suite() {
    export TARN_PREFIX=$TEST_DIR/$1 BUILD_DIR=$TEST_DIR/$stage
    [[ -d $TARN_PREFIX ]] || die "the stage 'libraries' has to pass first"
    rm -rf "$BUILD_DIR" && mkdir -p "$BUILD_DIR"
    "${@:2}"
}

stage_c_openmpi() { suite openmpi tests/c/run.sh; }
stage_c_callbacks() { suite callbacks tests/c/run.sh; }
stage_c_mpich() { MPICC=$MPICH_MPICC suite mpich tests/c/run.sh; }
stage_c_valgrind() { suite openmpi tests/c/run.sh --valgrind; }
stage_files() { suite openmpi tests/files/run.sh; }
stage_dialects() { suite openmpi tests/dialects/run.sh; }
stage_examples() { suite openmpi examples/test.sh; }
stage_tutorial() { suite openmpi examples/tutorial/test.sh; }
stage_cbench() { suite openmpi cbench/test.sh; }
stage_experiments() { suite callbacks experiments/test.sh; }
stage_packaging() { suite openmpi tests/install/run.sh; }
stage_python() { suite callbacks tests/python/run.sh; }
stage_semver() { scripts/check-semver.sh; }

# For `make check`: one build of the library, and the C tests on two ranks. The other stages cover all of it.
stage_quick() {
    install_as callbacks MPI_SYS=no
    RANKS=2 suite callbacks tests/c/run.sh
}

# run_stage NAME: leaves its line of the summary in a file.
run_stage() {
    local stage=$1 start=$SECONDS status verdict=ok
    printf '\n==== %s\n' "$stage"
    # Under `if` or `||` the shell would ignore failures inside the stage.
    set +e
    (set -e && "stage_$stage")
    status=$?
    set -e
    ((status == 0)) || verdict=FAILED
    [[ $stage/$status != semver/77 ]] || verdict=skipped
    printf '%-12s %-7s %4d s\n' "$stage" "$verdict" $((SECONDS - start)) >"$results/$stage"
}

# side_by_side NICENESS "STAGE..." "STAGE...": the second lane has that niceness, and prints its output at the end.
side_by_side() {
    local first second
    read -ra first <<<"$2"
    read -ra second <<<"$3"
    if ((${#first[@]} && ${#second[@]})); then
        (
            renice -n "$1" -p "$BASHPID" >/dev/null || true # only root may become less nice
            run_stages "${second[@]}"
        ) &>"$results/second-lane.log" &
        run_stages "${first[@]}"
        say "waiting for: ${second[*]}"
        wait
        cat "$results/second-lane.log"
    else
        run_stages ${first[@]+"${first[@]}"} ${second[@]+"${second[@]}"}
    fi
}

# Compiling mostly keeps one core busy, so two lanes of such stages run side by side. Ranks that share their cores with
# a compiler spend most of their time waiting for each other. So their stages come later, and go before all others.
run_all() {
    local stage installs='' sources='' ranks='' background=''
    for stage in "${stages[@]}"; do
        case $stage in
        libraries | packaging) installs+=" $stage" ;;
        lint | rust | semver) sources+=" $stage" ;;
        dialects | experiments) background+=" $stage" ;;
        *) ranks+=" $stage" ;;
        esac
    done
    side_by_side 0 "$installs" "$sources"
    side_by_side 19 "$ranks" "$background"
}

run_stages() {
    local stage
    for stage in "$@"; do run_stage "$stage"; done
}

results=$(mktemp -d)
trap 'rm -rf "$results"' EXIT
run_stage packages
if grep -q ' ok ' "$results/packages"; then run_all; fi
printf '\n==== summary, after %d s\n' "$SECONDS"
passed=0 failed=0
for stage in packages "${stages[@]}"; do
    cat "$results/$stage" 2>/dev/null || printf '%-12s not run\n' "$stage"
    if grep -qs ' skipped ' "$results/$stage"; then continue; fi
    if grep -qs ' ok ' "$results/$stage"; then passed=$((passed + 1)); else failed=$((failed + 1)); fi
done
echo "stages: $passed passed, $failed failed"
((failed == 0))
