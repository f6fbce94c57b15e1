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
    build "$MPICC" particles -DTARN_EXAMPLE_MPI && rm -f sample.csv && mpi_run 2 ./particles >output &&
        grep -q 'on 2 MPI ranks' output && estimates_agree 1 output &&
        rows 2000 '(v("velocity") ^ 2 / 2 / v("weight") - 1) ^ 2 < 1e-20 && v("height") >= 0' sample.csv
}

# restarts RANKS_BEFORE RANKS_AFTER: ends as the run that was never killed, whose output is in ../whole.
restarts() (
    rm -rf run && mkdir run && cd run &&
        ! mpi_run "$1" ../monte_carlo 23 >killed 2>&1 && grep -q 'signal 9' killed &&
        mpi_run "$2" ../monte_carlo >../output && grep -q 'restarting after cycle 20' ../output &&
        estimates_agree 2 ../output && grep -v restarting ../output | diff - ../whole
)

test_monte_carlo_survives_a_kill_on_another_rank_count() {
    if [ "$MPI_FAMILY" = openmpi ]; then more=3; else more=1; fi # MPICH spins with more ranks than cores
    build "$MPICC" monte_carlo && rm -rf run && mkdir run && (cd run && mpi_run 1 ../monte_carlo >../whole) &&
        restarts 2 "$more" && restarts "$more" 2
}

# The runs differ in length and in ranks.
test_ensemble_unites_files_and_restarts_with_a_smaller_k() {
    build "$MPICC" ensemble
    rm -rf run && mkdir run && cd run
    mpi_run 1 ../ensemble run 1 1
    mpi_run 2 ../ensemble run 2 9
    says '^5000 of 1000000 crossings kept' mpi_run 2 ../ensemble combine 2
    estimates_agree 2 output
    says '^1000 of 1200000 crossings kept' mpi_run 1 ../ensemble shrink 2 3
    estimates_agree 2 output
    refuses 'run-3.tarn: No such file' mpi_run 1 ../ensemble combine 3
}

# Each standard error is from 40 runs. By Student's distribution, a correct resampler misses one of the three
# estimates about once in 1,200 times.
test_particle_filter_agrees_with_the_kalman_filter_on_1_and_2_ranks() {
    build "$MPICC" particle_filter
    mpi_run 1 ./particle_filter >alone
    estimates_agree 3 alone
    mpi_run 2 ./particle_filter | diff - alone
}

test_particle_filter_disagrees_if_the_copies_are_biased() {
    build "$MPICC" particle_filter "$root/tests/c/programs/biased_resample.c" -Wl,--wrap=tarn_resample
    says '^likelihood: estimate' mpi_run 1 ./particle_filter
    fails estimates_agree 3 output
}

# shock_is_kept FILE: each of the last four frames has most cells of the shock. An even sample would have 2.5%.
shock_is_kept() {
    awk '/ cells in the shock/ { good += $2 + 0 > 100 && $4 > $6 / 2 } END { exit good != 4 }' "$1"
}

test_shock_keeps_the_front_and_writes_one_series_on_any_rank_count() {
    if [ "$MPI_FAMILY" = openmpi ]; then more=3; else more=2; fi
    build "$MPICC" shock
    rm -rf run && mkdir -p run/alone && cd run
    mpi_run "$more" ../shock >output
    estimates_agree 10 output
    shock_is_kept output
    code_block "$root/docs/examples.md" text | diff - <(tail -n 3 output)
    (cd alone && mpi_run 1 ../../shock >output)
    # The counted weight is a rounded sum, whose last bits depend on the ranks.
    for file in output shock.pvd shock_000{1..5}00.vtp; do diff -q -I '"weight_seen"' "$file" "alone/$file"; done
    MPLBACKEND=agg python_with numpy matplotlib vtk -- "$here/plot_shock.py"
    [[ -s shock.png ]]
}

# Cells of weight 0 are in no estimate. Here those are the steepest, which have much of the gradient.
test_shock_disagrees_if_cells_are_left_out() {
    sed 's|weights\[j\]\[i\] = 1.0|weights[j][i] = (double)(gradient_at(b, j, i) < 64)|' "$here/shock.c" >holed.c
    local here=.
    build "$MPICC" holed -I "$root/examples"
    says '^step 500' mpi_run 1 ./holed
    fails estimates_agree 10 output
}

# filters_on_a_device BACKEND.o LINKER...: the first slices let 4,000 and then about 1,000 pass for each doubling of the
# stream, so 1% is far more than a working filter copies.
filters_on_a_device() {
    compile "$MPICC" -c "$here/device/main.c"
    "${@:2}" main.o "$1" -o device -L"$prefix/lib" -Wl,-rpath,"$prefix/lib" -ltarn
    says '^the sample is exactly that of a plain insert' mpi_run 2 ./device
    awk '/ copied / { few = $4 >= 1000 && $4 < $6 / 100 } END { exit !few }' output
}

test_device_filters_in_an_opencl_kernel() {
    compile cc -c "$here/device/opencl.c"
    cp "$here"/device/{kernels.cl,particle.h} "$prefix/include/tarn_filter.h" .
    filters_on_a_device opencl.o "$MPICC" -Wl,--no-as-needed -lOpenCL
}

test_device_filters_in_an_openmp_target_region() {
    compile_for_openmp_target clang -c "$here/device/openmp.c" -Wno-unused-command-line-argument
    export OMPI_CC=clang MPICH_CC=clang OMP_TARGET_OFFLOAD=mandatory OMP_NUM_THREADS=2 OMP_WAIT_POLICY=passive
    filters_on_a_device openmp.o compile_for_openmp_target "$MPICC"
}

needs_lammps() { [[ $MPI_FAMILY == openmpi ]] || skip "Debian builds LAMMPS for Open MPI"; }

test_lammps_energy_agrees_with_the_totals_of_lammps() {
    needs_lammps
    build "$MPICC" lammps_energy -llammps && mpi_run 2 ./lammps_energy >output &&
        grep -q '^1000 atom-steps kept' output && estimates_agree 3 output || return 1
    rm -f melt.png
    MPLBACKEND=agg python_with numpy matplotlib -- "$here/plot_melt.py"
    [[ -s melt.png ]]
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

# follows_lammps DUMP FRAMES...: each line of the frames is in LAMMPS's dump, with rank and all digits. An atom keeps
# its number and is in every later frame, was above the cutoff when it was drawn, and some change their rank
# other than by the restart.
follows_lammps() {
    awk '
        /^ITEM: TIMESTEP/ { getline step }
        /^[0-9]/ && NF == 6 { dumped[step, $1] = $2 " " $3 " " $4 " " $5; energy[step, $1] = $6 }
        FILENAME ~ /dump$/ { next }
        dumped[$1, $3] != $4 " " $5 " " $6 " " $7 { wrong = wrong " position" }
        !($2 in id) { atoms++; if ($1 % 50 || energy[$1, $3] <= 9 || seen[$3]++) wrong = wrong " draw" }
        $2 in id { if (id[$2] != $3 || last[$2] != $1 - 10) wrong = wrong " gap"; moves += $1 != 110 && rank[$2] != $4 }
        { id[$2] = $3; last[$2] = $1; rank[$2] = $4; ending += $1 == 200 }
        END { print atoms, moves, wrong; exit wrong != "" || atoms != 40 || ending != 40 || !moves }' "$@"
}

# The first run goes past its last restart, as a killed one would.
test_lammps_follow_has_the_trajectories_of_lammps_across_a_restart() {
    needs_lammps
    build "$MPICC" lammps_follow -llammps
    rm -rf run && mkdir run && cd run
    mpi_run 4 ../lammps_follow 120 | awk '$1 <= 100' >before
    mpi_run 3 ../lammps_follow 200 >after
    follows_lammps melt.0.dump before melt.100.dump after
    sed -i '$s/.$/x/' after
    fails follows_lammps melt.0.dump before melt.100.dump after
}

run_tests
