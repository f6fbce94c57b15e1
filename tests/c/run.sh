#!/usr/bin/env bash
# Builds the C tests against the Tarn in TARN_PREFIX and runs them under MPI.
#
#   run.sh [--short | --valgrind] [ONLY]
#
# --short runs only the short tests, and --valgrind runs those under Valgrind. RANKS lists the rank counts to use.
# shellcheck source=tests/harness.sh
source "$(dirname "$0")/../harness.sh"
here=$root/tests/c
prefix=${TARN_PREFIX:?must name a Tarn install}

wrapper='' only_short=''
if [ "${1:-}" = --short ]; then shift && only_short=--short; fi
if [ "${1:-}" = --valgrind ]; then
    shift && only_short=--short
    # Leaks are counted by the tests themselves, which can tell Tarn's from MPI's.
    export HWLOC_COMPONENTS=-x86 # which cannot work under Valgrind, and says so at length
    wrapper="valgrind --quiet --error-exitcode=9 --exit-on-first-error=yes --suppressions=$here/valgrind.supp"
    : "${RANKS:=1 2}"
elif [ "$MPI_FAMILY" = openmpi ]; then
    : "${RANKS:=1 2 3 8}"
else
    : "${RANKS:=1 2 3}"
fi
: "${MPI_TIMEOUT:=300}" # for all tests of a rank count, on a busy machine
ONLY=${1:-${ONLY:-}}

build() (
    set -e
    flags="-std=c11 -D_GNU_SOURCE -O1 -g -Wall -Wextra -pedantic -Werror -pthread"
    rm -f ./*.o
    # shellcheck disable=SC2086 # $flags is a list
    printf '%s\0' "$here"/*.c "$here"/support/*.c | xargs -0 -n 8 -P 2 "$MPICC" $flags -I"$prefix/include" -c
    # shellcheck disable=SC2086
    "$MPICC" $flags -O3 -ffast-math -I"$prefix/include" -c -o fast_math.o "$here/fast_math/offers.c"
    "$MPICC" -o tests ./*.o "$prefix/lib/libtarn.a" -pthread -ldl -lm \
        -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=posix_memalign,--wrap=free,--wrap=mmap,--wrap=munmap
    # shellcheck disable=SC2086
    "$MPICC" $flags -I"$prefix/include" -o outside_mpi "$here/programs/outside_mpi.c" check.o \
        -L"$prefix/lib" -Wl,-rpath,"$prefix/lib" -ltarn
    # shellcheck disable=SC2086
    "$MPICC" $flags -I"$prefix/include" -o feeding_threads "$here/programs/feeding_threads.c" \
        -L"$prefix/lib" -Wl,-rpath,"$prefix/lib" -ltarn
)

# One job runs all tests of a rank count. A failure, crash or hang ends it, and a new job takes the remaining tests.
run_on_ranks() {
    short=$only_short
    # MPICH is slow with more ranks than a small machine has cores.
    if [ "$MPI_FAMILY" != openmpi ] && [ "$1" -gt 2 ]; then short=--short; fi
    if ! ./tests --list "$1" $short >listed; then fail "the list of tests on $1 ranks" && return; fi
    grep -E -- "${ONLY:-.}" listed >remaining || [ -n "$ONLY" ] || fail "no test runs on $1 ranks"
    while [ -s remaining ]; do
        # shellcheck disable=SC2046,SC2086 # both are lists
        mpi_run "$1" $wrapper ./tests $(cat remaining) >output 2>errors && status=0 || status=$?
        while IFS= read -r line; do
            if [[ $line == "ok "* ]]; then pass "${line#ok }"; else echo "$line"; fi
        done <output
        finished=$(grep -c '^ok ' output)
        if [ "$status" -eq 0 ] && [ "$finished" -eq "$(wc -l <remaining)" ]; then break; fi
        cat errors
        fail "$(sed -n "$((finished + 1))p" remaining) ($1 ranks, exit status $status)"
        sed "1,$((finished + 1))d" remaining >rest
        mv rest remaining
    done
}

# The counts of messages and handles are complete only if the library calls nothing else that communicates or makes one.
test_spy_sees_all_mpi_calls() {
    spied='Allreduce|Allgather|Sendrecv|Comm_(dup|free|get_errhandler)|Errhandler_free|Type_(contiguous|commit|free)'
    spied="$spied|Op_(create|free)"
    harmless='Initialized|Finalized|Wtime|Wtick|Error_string|Get_.*|Type_size|.*_(c2f|f2c)'
    harmless="$harmless|Comm_(rank|size|test_inter|set_errhandler)|UNWEIGHTED"
    nm -D -u "$prefix/lib/libtarn.so" >symbols && ! grep -E ' P?MPI_' symbols | grep -vE " MPI_($spied|$harmless)\$"
}

# shellcheck disable=SC2086
test_tarn_outside_of_mpi() { mpi_run 2 $wrapper ./outside_mpi; }

test_threads_feed_without_a_race() {
    local helgrind=(valgrind --tool=helgrind --quiet --error-exitcode=9 --exit-on-first-error=yes)
    ./feeding_threads
    [[ -n $wrapper ]] || return 0
    "${helgrind[@]}" ./feeding_threads
    fails_with 9 "Possible data race" "${helgrind[@]}" ./feeding_threads on-one-feeder
}

build
# shellcheck disable=SC2181 # under || the shell would ignore set -e
(($? == 0)) || exit
for ranks in $RANKS; do run_on_ranks "$ranks"; done
run_tests
