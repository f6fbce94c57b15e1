# shellcheck shell=bash disable=SC2034
# The harness of all tests that a shell drives. A suite sources it, defines functions named test_*, and ends with
# run_tests. BUILD_DIR is scratch space and takes a log of each test. ONLY picks tests by name, as for grep -E.
# MPICC and MPIRUN name the MPI. Sets `root` and leaves the shell in BUILD_DIR.
set -uo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=scripts/mpi-env.sh
source "$root/scripts/mpi-env.sh"
if [[ -n ${TARN_PREFIX:-} ]]; then TARN_PREFIX=$(cd "$TARN_PREFIX" && pwd) || exit; fi
mkdir -p "${BUILD_DIR:?must name a scratch directory}" && cd "$BUILD_DIR" || exit
export BUILD_DIR=$PWD LC_ALL=C

export POCL_CACHE_DIR=$PWD/pocl

strict=(-Wall -Wextra -pedantic -Werror)

# Running and counting.

passed=0 failed=0
readonly SKIPPED=77 # the status that Automake gave this meaning

pass() { echo "ok $*" && passed=$((passed + 1)); }
fail() { echo "FAILED $*" && failed=$((failed + 1)); }

# skip REASON: ends a test that cannot run here.
skip() { echo "$*" >"$BUILD_DIR/skip-reason" && exit "$SKIPPED"; }

# A suite may define this again, to prepare the subshell in which the test $1 runs.
before_test() { :; }

# run_test FUNCTION: its first failing command fails it. That does not hold left of && or ||, nor after `!`.
run_test() {
    local name=${1#test_} log=$BUILD_DIR/$1.log start=$SECONDS status
    rm -f "$BUILD_DIR/skip-reason"
    # Under `if` or `||` the shell would ignore set -e.
    (
        exec {BASH_XTRACEFD}>&2 # so that the trace stays out of what a test captures
        set -ex
        before_test "$1"
        "$1"
    ) &>"$log"
    status=$?
    if ((status == 0)); then
        pass "$name ($((SECONDS - start)) s)"
    elif ((status == SKIPPED)) && [[ -f $BUILD_DIR/skip-reason ]]; then
        echo "skipped $name: $(<"$BUILD_DIR/skip-reason")"
    else
        tail -n 40 "$log"
        fail "$name"
    fi
}

# Runs the functions test_* in alphabetical order, and gives the suite's status. A suite that ran nothing has failed,
# unless ONLY was meant for another.
run_tests() {
    local test
    for test in $(compgen -A function test_ | grep -E -- "${ONLY:-.}"); do run_test "$test"; done
    echo "$passed passed, $failed failed"
    ((failed == 0)) && [[ $passed != 0 || -n ${ONLY:-} ]]
}

# Assertions. Those that take a pattern leave what the command printed in the file `output`.

# `! command` never ends a shell under set -e.
fails() { if "$@"; then return 1; fi; }

# says PATTERN COMMAND...: the command succeeds and prints a match.
says() {
    "${@:2}" >output 2>&1 || { cat output && return 1; }
    grep -E -- "$1" output || { cat output && return 1; }
}

# refuses PATTERN COMMAND...: the command fails and prints a match.
refuses() { says "$1" fails "${@:2}"; }

# fails_with STATUS TEXT COMMAND...
fails_with() {
    local output status=0
    output=$("${@:3}" 2>&1) || status=$?
    echo "status $status: $output"
    [[ $status == "$1" && $output == *"$2"* ]]
}

# rows COUNT CONDITION [FILE]: the CSV has that many rows, and the awk condition holds in each. v("x") is the number
# in column x, and get("x") its text.
rows() {
    awk -F , -v wanted="$1" '
        function get(name) {
            if (!(name in column)) { print "there is no column " name; unknown = 1; exit }
            return $column[name]
        }
        function v(name) { return get(name) + 0 }
        NR == 1 { for (i = 1; i <= NF; i++) column[$i] = i; next }
        { if ('"$2"') good++; else print "fails: " $0 }
        END { exit unknown || good != wanted || NR - 1 != wanted }' "${@:3}"
}

# Tools.

# compile COMPILER ARGUMENT...: strict C99 against the install in TARN_PREFIX.
compile() { "$@" -std=c99 -O2 "${strict[@]}" -I "${TARN_PREFIX:?must name a Tarn install}/include"; }

# compile_for_openmp_target COMMAND...: Clang treats this processor as a device, with code and memory of its own.
compile_for_openmp_target() {
    compile "$@" -fopenmp -fopenmp-targets="$(clang -dumpmachine)" -Wl,-rpath,"$(clang -print-resource-dir)/../.."
}

# python_with PACKAGE... -- ARGUMENT...
python_with() {
    local packages=() bin
    while [[ $1 != -- ]]; do packages+=("$1") && shift; done
    bin=$("$root/scripts/python-env.sh" "${packages[@]}")
    "$bin/python" "${@:2}"
}

# code_block FILE LANGUAGE: the first such block of a Markdown file.
code_block() { awk -v start="\`\`\`$2" 'inside && /^```/ { exit } inside; $0 == start { inside = 1 }' "$1"; }
