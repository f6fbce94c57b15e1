#!/usr/bin/env bash
# Follows docs/tutorial.md with the Tarn in TARN_PREFIX: makes each change that it shows, and runs each stage.
# shellcheck source=tests/harness.sh
source "$(dirname "$0")/../../tests/harness.sh"
here=$root/examples/tutorial
page=$root/docs/tutorial.md
prefix=${TARN_PREFIX:?must name a Tarn install}
export OMP_NUM_THREADS=2 OMP_WAIT_POLICY=passive

# program_after SECTION: the first program, with the changes of the numbered sections up to that one.
program_after() {
    local program line change old new
    program=$(code_block "$page" c)
    while IFS= read -r line && [[ $line != "## $(($1 + 1)). "* ]]; do
        [[ $line == '```diff' ]] || continue
        change=$(while IFS= read -r line && [[ $line != '```' ]]; do echo "$line"; done)
        old=$(sed -n 's/^[ -]//p' <<<"$change")
        new=$(sed -n 's/^[ +]//p' <<<"$change")
        [[ $program == *"$old"* ]] || { echo "the program does not have: $old" >&2 && return 1; }
        program=${program%%"$old"*}$new${program#*"$old"}
    done <"$page"
    echo "$program"
}

build_stage() {
    program_after "$1" >sparks.c
    compile "$MPICC" -fopenmp -I"$here" sparks.c -o sparks -L"$prefix/lib" -Wl,-rpath,"$prefix/lib" -ltarn -lm
}

exact_total() {
    printf %s 'int main(void) {
        double total = 0;
        for (int i = 0; i < 100 * SPARKS; i++) {
            spark now = spark_at(i % SPARKS, i / SPARKS);
            if (now.height > 2) total += now.energy;
        }
        printf("%.4g\n", total);
    }' | compile cc -include "$here/fountain.h" -xc - -o exact -lm
    ./exact
}

test_stage_1_samples() {
    build_stage 1
    says "^2000 items; the first is spark [0-9]+ at step [0-9]{1,2}\$" mpi_run 2 ./sparks
}

# A correct sampler misses four standard errors once in 16,000 seeds.
test_stage_2_estimates_the_total() {
    local exact
    exact=$(exact_total)
    grep -F "The exact total is $exact." "$page"
    build_stage 2
    mpi_run 2 ./sparks | awk -v exact="$exact" '
        /^energy/ { good = $6 < exact / 20 && ($4 - exact) ^ 2 < (4 * $6) ^ 2 } END { exit !good }'
}

test_stage_3_does_not_depend_on_ranks_or_threads() {
    build_stage 3
    OMP_NUM_THREADS=1 mpi_run 1 ./sparks | diff - <(code_block "$page" console)
    mpi_run 2 ./sparks | diff - <(code_block "$page" console)
}

test_stage_4_restarts_on_other_ranks() {
    build_stage 4
    mpi_run 2 ./sparks 0 59 >halfway
    fails diff halfway <(code_block "$page" console)
    mpi_run 3 ./sparks 60 99 | diff - <(code_block "$page" console)
}

test_stage_4_refuses_a_second_restart_and_loses_nothing() {
    build_stage 4
    mpi_run 2 ./sparks 0 59
    mpi_run 2 ./sparks 60 99
    cp sparks.tarn before.tarn
    refuses 'step 60 is not above step 99' mpi_run 2 ./sparks 60 99
    cmp sparks.tarn before.tarn
    # A job without steps reports what the checkpoint holds.
    mpi_run 2 ./sparks 100 99 | diff - <(code_block "$page" console)
}

test_stage_5_gives_a_picture() {
    build_stage 5
    code_block "$page" python | diff - "$here/plot.py"
    rm -f sparks.{npy,png}
    mpi_run 2 ./sparks
    "$("$root/scripts/python-env.sh" matplotlib numpy)/python" "$here/plot.py"
    [[ $(head -c 4 sparks.png) == $'\x89PNG' ]]
}

# Twice the reach of an interval is about four standard errors, which a bin misses once in 11,000 seeds.
test_stage_6_is_the_stored_program_and_gives_a_histogram() {
    build_stage 6
    diff sparks.c "$here/sparks.c"
    code_block <(sed -n '/^## 6\. /,$p' "$page") python | diff - "$here/histogram.py"
    rm -f histogram.{csv,png}
    mpi_run 2 ./sparks
    rows 13 'v("height") > 5.5 ? v("doubtful") : !v("doubtful") && v("high") < 2 * v("low") &&
        v("exact") > 2 * v("low") - v("value") && v("exact") < 2 * v("high") - v("value")' histogram.csv
    python_with matplotlib numpy -- "$here/histogram.py"
    [[ $(head -c 4 histogram.png) == $'\x89PNG' ]]
}

run_tests
