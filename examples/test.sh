#!/usr/bin/env bash
# Builds the examples against the Tarn in TARN_PREFIX, runs them and checks what they print.
# shellcheck source=tests/harness.sh
source "$(dirname "$0")/../tests/harness.sh"
here=$root/examples
prefix=${TARN_PREFIX:?must name a Tarn install}

# build COMPILER EXAMPLE [FLAG...]
build() {
    compile "$1" -o "$2" "$here/$2.c" "${@:3}" -L"$prefix/lib" -Wl,-rpath,"$prefix/lib" -ltarn -lm
}

# estimates_agree COUNT FILE: there are that many estimates, each with a standard error under 10% and within four of
# them of the exact value. The seeds are fixed; a correct sampler misses one estimate in 16,000.
estimates_agree() {
    awk -v wanted="$1" '/: estimate / {
        estimate = $(NF - 4); error = $(NF - 2) + 0; exact = $NF
        good += error > 0 && error < exact / 10 && (estimate - exact) ^ 2 <= (4 * error) ^ 2
        all++
    } END { exit !(good == wanted && all == wanted) }' "$2"
}

test_the_check_of_estimates_finds_a_bias() {
    echo "x: estimate 103 +- 1, exact 100" >output && estimates_agree 1 output &&
        echo "x: estimate 105 +- 1, exact 100" >output && ! estimates_agree 1 output
}

test_the_readme_shows_minimal() {
    code_block "$root/README.md" c | diff - "$here/minimal.c"
}

test_minimal_prints_five_items() {
    build "$MPICC" minimal && mpi_run 2 ./minimal >output 2>&1 &&
        sort -u output | awk '
            $1 == "id" && $2 + 0 < 200000 && $4 == 1 + ($2 % 1000 + int($2 % 100000 / 1000)) % 10 { good++ }
            END { exit !(good == 5 && NR == 5) }'
}

test_particles_runs_in_one_process() {
    build "${CC:-cc}" particles && ./particles >output && grep -q 'without MPI' output && estimates_agree 1 output
}

test_particles_runs_on_two_ranks() {
    build "$MPICC" particles -DTARN_EXAMPLE_MPI && mpi_run 2 ./particles >output &&
        grep -q 'on 2 MPI ranks' output && estimates_agree 1 output
}

# restarts RANKS_BEFORE RANKS_AFTER: ends as the run that was never killed, whose output is in ../whole.
restarts() (
    rm -rf run && mkdir run && cd run &&
        ! mpi_run "$1" ../monte_carlo 23 >killed 2>&1 && grep -q 'signal 9' killed &&
        mpi_run "$2" ../monte_carlo >../output && grep -q 'restarting after cycle 20' ../output &&
        estimates_agree 2 ../output && grep estimate ../output | diff - ../whole
)

test_monte_carlo_survives_a_kill_on_another_rank_count() {
    if [ "$MPI_FAMILY" = openmpi ]; then more=3; else more=1; fi # MPICH spins with more ranks than cores
    build "$MPICC" monte_carlo && rm -rf run && mkdir run && (cd run && mpi_run 1 ../monte_carlo >../whole) &&
        restarts 2 "$more" && restarts "$more" 2
}

needs_lammps() { [[ $MPI_FAMILY == openmpi ]] || skip "Debian builds LAMMPS for Open MPI"; }

test_lammps_energy_agrees_with_the_totals_of_lammps() {
    needs_lammps
    build "$MPICC" lammps_energy -llammps && mpi_run 2 ./lammps_energy >output &&
        grep -q '^1000 atom-steps kept' output && estimates_agree 3 output
}

# Each of three frames has the same 500 atoms, and other rank counts give the same lines but for rounding.
test_lammps_tracers_are_the_same_on_1_2_and_4_ranks() {
    needs_lammps
    build "$MPICC" lammps_tracers -llammps && mpi_run 1 ./lammps_tracers >tracers &&
        awk '{ atoms += ++frames[$2] == 3 } END { exit !(atoms == 500 && NR == 1500) }' tracers || return 1
    for ranks in 2 4; do
        mpi_run "$ranks" ./lammps_tracers | paste -d ' ' tracers - | awk '
            $1 == $6 && $2 == $7 && ($3 - $8) ^ 2 + ($4 - $9) ^ 2 + ($5 - $10) ^ 2 < 1e-8 { same++ }
            END { exit !(same == 1500 && NR == 1500) }' || return 1
    done
}

run_tests
