#!/usr/bin/env bash
# The Python package as a user gets it: pip builds a wheel from a git URL, and installs that with no Rust into an
# environment outside the checkout. TEST_DIR holds what the stages `libraries` and `packaging` have built.
# shellcheck source=tests/harness.sh
source "$(dirname "$0")/../harness.sh"
here=$root/tests/python
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# shellcheck source=tests/install/support.sh
source "$root/tests/install/support.sh"

python=$scratch/venv/bin/python
# One thread for NumPy's BLAS, and no files in the checkout.
export OPENBLAS_NUM_THREADS=1 PYTHONPYCACHEPREFIX=$BUILD_DIR/pycache
unset PYTHONPATH PYTHONDONTWRITEBYTECODE

install_package() (
    set -e
    tools=$("$root/scripts/python-env.sh" cffi h5py matplotlib mpi4py numpy pandas pytest)
    # The build script finds the library in this copy up to date, which saves a minute of Rust.
    cp -a "$TEST_DIR/build-callbacks" "$scratch/build"
    env -u TARN_PREFIX TARN_BUILD="$scratch/build" PIP_CONSTRAINT="$root/scripts/python-versions.txt" \
        "$tools/pip" wheel --quiet --no-deps --no-cache-dir --wheel-dir "$scratch" \
        "git+$(repository_url)#subdirectory=ffi/python"
    rm -r "$scratch/build"

    # The environment borrows all other packages.
    "$tools/python" -m venv --without-pip "$scratch/venv"
    site='import site; print(site.getsitepackages()[0])'
    "$tools/python" -c "$site" >"$("$python" -c "$site")/tools.pth"
    without_rust
    "$python" -m pip install --quiet --no-index "$scratch"/tarn_sampling-*-cp311-abi3-*.whl
)
# Left of || the shell would ignore failures inside.
install_package
installed=$?
((installed == 0)) || exit 1

# with_mpi openmpi|mpich: mpi4py's wheel looks for MPICH under a name that Debian does not give it.
with_mpi() {
    use callbacks "$1"
    export MPI4PY_MPIABI=$1
    [[ $1 == mpich ]] || return 0
    mkdir -p mpich && ln -sf "$("$MPICC" -print-file-name=libmpich.so)" mpich/libmpi.so.12
    export LD_LIBRARY_PATH=$PWD/mpich${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
}

before_test() { rm -rf "$scratch/work" && mkdir "$scratch/work" && cd "$scratch/work"; }

# on_ranks RANKS FILE...: the first failure ends the job, since the other ranks would wait.
on_ranks() {
    says "^$1 " mpi_run "$1" "$python" -c 'from mpi4py import MPI; print(MPI.COMM_WORLD.size, MPI.get_vendor())'
    mpi_run "$1" "$python" -m mpi4py -m pytest --exitfirst "${@:2}"
}

test_one_process() {
    says "^$scratch/venv/" "$python" -c 'import tarn_sampling; print(tarn_sampling.__file__)'
    "$python" -m pytest "$here"/test_*.py
}

test_open_mpi() {
    with_mpi openmpi
    on_ranks 1 "$here/ranks"
    on_ranks 3 "$here/ranks"
    says '^ended' mpi_run 2 "$python" -m mpi4py "$here/ranks/ending.py"
}

# MPICH's ranks never yield their cores, so there are no more than two.
test_mpich() {
    with_mpi mpich
    on_ranks 2 "$here/ranks/test_ranks.py"
    says '^ended' mpi_run 2 "$python" -m mpi4py "$here/ranks/ending.py"
}

test_c_python_and_rust_agree() {
    [[ -x $TEST_DIR/languages-rust ]] || { echo "the stage 'packaging' has to pass first" && false; }
    with_mpi openmpi
    cp -a "$TARN_PREFIX" install
    TARN_PREFIX=$PWD/install compile "$MPICC" -o c "$here/languages/sample.c" install/lib/libtarn.a -lpthread -ldl -lm
    cp "$TEST_DIR/languages-rust" rust
    mpi_run 1 ./c >expected
    [[ $(grep -c ^item expected) == 100 && $(grep -c ^copy expected) == 9000 ]]
    mpi_run 2 ./c | cmp - expected
    local ranks
    for ranks in 1 3; do
        mpi_run "$ranks" ./rust | cmp - expected
        mpi_run "$ranks" "$python" "$here/languages/sample.py" | cmp - expected
    done
    with_mpi mpich
    mpi_run 2 "$python" "$here/languages/sample.py" | cmp - expected
}

test_programs_of_releases() {
    with_mpi openmpi
    local program
    for program in "$root"/tests/compat/*/program.py; do
        says '^all calls work' mpi_run 2 "$python" -m mpi4py "$program"
    done
}

# The examples of a page form one program, in their order.
examples_of() { awk '/^```/ { inside = $0 == "```python"; next } inside' "$1"; }

test_the_manual() {
    with_mpi openmpi
    examples_of "$root/docs/python.md" >manual.py
    grep -c tarn.Resampler manual.py
    mpi_run 2 "$python" -m mpi4py manual.py
}

test_the_readme() {
    examples_of "$root/README.md" >readme.py
    echo 'print(sampler.size, len(positions), len(set(weights)))' >>readme.py
    says '^100 2000 1$' "$python" readme.py
}

run_tests
