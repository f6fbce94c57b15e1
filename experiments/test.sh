#!/usr/bin/env bash
# Small runs of each experiment, with the Tarn in TARN_PREFIX, which must be built without mpi-sys.
# No check depends on this machine's speed.
# shellcheck source=tests/harness.sh
source "$(dirname "$0")/../tests/harness.sh"
experiments=$root/experiments
rm -rf results && mkdir results
# Without a cache, Python would compile pandas and matplotlib anew for each report.
unset PYTHONDONTWRITEBYTECODE
export PYTHONPYCACHEPREFIX=$BUILD_DIR/pycache

# small LAUNCHER OPTION...
small() {
    "$experiments/scaling.sh" --launcher "$1" --out "results/$1" --k 1e4 --weak 1e3 --strong "" --from-empty "" \
        --other-histories "" --batches 10 "${@:2}"
}
report() { "$("$root/scripts/python-env.sh" pandas matplotlib)/python" "$experiments/report.py" "$@"; }
is_picture() { [[ $(head -c 4 "$1") == $'\x89PNG' && $(wc -c <"$1") -gt 5000 ]]; }

test_the_model_compiles_without_warnings() {
    compile smpicc -Wno-pedantic -c "$experiments"/smpi/*.c # SimGrid's headers are C11
}

test_a_simulation_gives_every_table_and_plot() {
    local figure
    small smpi --nodes "1 2" --strong 4e4 --other-histories 10 --from-empty 1 --empty-batches 20 >tables
    grep SIMULATED tables
    grep -E '^\| pivots8 \| 20 \| 10⁴ \|.* 1\.8 \|' tables
    grep -E '^\| 10( \| [0-9.]+){5} \|' tables
    for figure in weak-time weak-speedup strong-speedup strong-rate phases; do is_picture results/smpi/$figure.png; done
    rows 25 'v("size") == 10000 && v("ranks") == 20 * v("nodes") && v("select_us") > v("collectives") &&
        (v("insert_us") > 0) == (get("experiment") != "first")' results/smpi/scaling.csv
    rows 2 'v("bytes_64") > 1e-6 && v("bytes_8192") > 2 * v("bytes_64")' results/smpi/all-reduce.csv
}

# The same seed gives the same collectives, whether they are replayed or simulated message by message. Without
# computation the times differ only because ranks leave a real all-reduction at different moments.
test_replayed_all_reductions_agree_with_simulated_ones() {
    local options=(--nodes 2 --methods "auto pivots1 pivots8")
    small smpi "${options[@]}" --computation 0 --out results/replay
    small smpi-network "${options[@]}"
    sed '1s/[a-z_]*/network_&/g' results/smpi-network/scaling.csv | paste -d , results/replay/scaling.csv - |
        rows 3 'v("collectives") == v("network_collectives") && v("insertions") == v("network_insertions") &&
            v("insert_us") == 0 && (v("batch_us") / v("network_batch_us") - 1) ^ 2 < 0.05 ^ 2'
}

test_gathers_and_snapshots() {
    small smpi --nodes 2 --gathers 2000 --snapshots 1000 --batches 1 --computation 0 --out results/calls | tee tables
    grep -E '^\| 40 \| 2·10³ \| [0-9.]+ \| 3 \|' tables
    rows 1 'v("sent_ratio") > 1 && v("gather_ms") > 2000 * 72 / 6.8e6' results/calls/gathers.csv
    rows 1 'v("insertions") < 1500 && v("snapshot_us") > v("collectives")' results/calls/snapshots.csv
}

# Without computation, replayed collectives should again take the time of simulated ones. Rank 0 gets 8 bytes and
# returns 4 for each item of the other node, through its adapter.
test_simulated_resampling() {
    small smpi --nodes 2 --resample 1000 --batches 1 --computation 0 --out results/resampling | tee tables
    grep -E '^\| 10³ \| 40( \| [0-9,]+){6} \|$' tables
    is_picture results/resampling/resampling-time.png
    small smpi-network --nodes 2 --resample 1000 --batches 1 --out results/messages
    sed '1s/[a-z_]*/network_&/g' results/messages/resampling.csv | paste -d , results/resampling/resampling.csv - |
        rows 3 '(v("resample_us") / v("network_resample_us") - 1) ^ 2 < 0.05 ^ 2 &&
            (get("scheme") == "comb") == (v("usual_us") > 20 * 1000 * 12 / 6.8e3)'
}

test_real_ranks_and_resuming() {
    local options=(--nodes 1 --ranks-per-node 2)
    small mpirun "${options[@]}" --methods "sampled shuffled" | grep 'Times are measured'
    small mpirun "${options[@]}" --methods "shuffled variable"
    rows 3 'v("ranks") == 2 && get("buffer") == "fresh" && (get("method") == "variable") == (v("k_max") == 20000)' \
        results/mpirun/scaling.csv
    fails_with 2 "was made with --launcher mpirun" small smpi-network --out results/mpirun
}

test_bad_options_are_refused() {
    fails_with 2 "unknown option '--node'" small smpi --node 1
    fails_with 2 "not '1.5'" small smpi --nodes 1.5
    fails_with 2 "256 nodes" small smpi --nodes 257
    fails_with 2 "unknown method 'best'" small smpi --methods best
    fails_with 2 "peer's binary" "$experiments/peer.sh" no-such-file
    fails_with 2 "PREFIX of an installed Tarn" "$experiments/compare.sh" no-such-folder
    fails_with 2 "PREFIX of an installed Tarn" "$experiments/frames.sh" --release no-such-folder
    fails_with 2 "--parts takes some of" "$experiments/calls.sh" --parts snapshots
}

test_one_rank() {
    "$experiments/single-rank.sh" --out results --runs 1 --seconds 0.001 --large 2000 --parts "uniform sweep" >tables
    is_picture results/sweep.png
    grep -E '^\| 10⁹ \| 2[34]\.[0-9] \|' tables # 10^5 ln(11,005 / 1,005) / 10^4 = 23.9 insertions a batch
}

test_single_calls() {
    "$experiments/calls.sh" --out results --runs 1 --parts "snapshot tracker" --items 1e4 | tee tables
    [[ $(grep -cE '^\| 10⁴ \| (100|10³)( \| [0-9.]+){3} \|$' tables) == 2 ]]
    rows 6 'v("value") > 0' results/calls.csv
}

# A program that prints the size stands in for FRIES.
test_resampling_on_real_ranks() {
    printf '#!/bin/sh\necho "$%s"\n' 2 >fries && chmod +x fries
    "$experiments/resample.sh" --out results --runs 1 --items 1000 --bytes 1000 --fries ./fries | tee tables
    [[ $(grep -cE '^\| (10³|500|100) \| (comb|pivotal) \|' tables) == 8 ]]
    grep -E '^\| 500 \| pivotal \|.* 500 \(500 to 500\) \|' tables
    [[ $(grep -cE '^\| (64 \| 16|1,048,576 \| 1) \|' tables) == 6 ]]
}

# A union resets one sampler and absorbs ten, and each of those calls is collective.
test_the_costs_of_the_recipes() {
    "$experiments/recipes.sh" --out results --runs 1 --items 1000 | tee tables
    [[ $(grep -cE '^\| .* \(.*\) \| [0-9.]+ \| [0-9,]+ \|$' tables) == 4 ]]
    rows 4 'v("collectives") >= (get("call") ~ /unite/ ? 11 : 1) && v("bytes") > 1000 * 24 / 2' results/recipes.csv
}

# This Tarn stands in for an earlier release.
test_a_comparison_with_itself() {
    "$experiments/compare.sh" "$TARN_PREFIX" --out results --runs 1 --batch-sizes 1e3 --k 100 --batches 3 --items 1e4 |
        tee tables
    [[ $(grep -cE '^\| (packed|pairs|snapshot) \| geometric mean [| ]*[0-9.]+ \|$' tables) == 3 ]]
    rows 12 'v("rate") > 0' results/compare.csv
}

test_frames_and_cliffs_beside_a_release() {
    "$experiments/frames.sh" --out results --runs 1 --parts "offers cliffs loads" --shapes uniform --k 100 \
        --release "$TARN_PREFIX" | tee tables
    [[ $(grep -cE '^\| offers.* \| (jump|id)( \| [0-9.e+-]+){7} \|$' tables) == 4 ]]
    [[ $(grep -cE '^\| uniform \| (frame|stream) \||^\| (old|new) \| (load|absorb)' tables) == 10 ]]
    rows 8 'v("frame_us") > 0' results/both/frames.csv
    rows 4 'get("program") == "new" && v("k") == 100' results/cliffs.csv
}

# At k = 10 the medians are 1 and 3, and at k = 20 they are 8 and 4. The release takes 6 throughout.
test_a_cliff_is_the_worst_ratio_of_medians_at_one_k() {
    {
        echo run,program,shape,phase,keys,k,first,last,ratio,slowest
        printf '1,new,giants,frame,id,%s,0,x\n' 10,1,{2,3,90} 20,8,4
    } >cliffs.csv
    says '^\| giants \| 3.0 \(1.00 to 8.00\) \|$' report show cliffs.csv cliffs
    printf '1,old,giants,frame,id,%s,6,6,0,x\n' 10 20 >>cliffs.csv
    says '\| 1.0 \| 3.0 \| last \| 1.92 \| 0.75 \|$' report show cliffs.csv cliffs_against_release
}

# The medians are 2 and 16 in one setting, and 2 and 1 in the other.
test_the_comparison_is_of_new_speed_over_old() {
    {
        echo series,batch_size,k,keys,program,rate
        printf 'packed,1000,%s\n' {10,20},jump,old,{1,2,90}e9 10,jump,new,16e9 20,jump,new,1e9
    } >compare.csv
    report show compare.csv against_release | tee tables
    grep -E '^\| packed \| geometric mean [| ]*2\.00 ' tables
    grep -E '^\| packed \| least [| ]*0\.50 ' tables
}

# The medians are 2 and 4 for the peer's variants, and 12 and 3 for Tarn in its two cells.
test_the_peer_table_takes_the_best_median() {
    {
        echo batch_size,k,program,variant,rate
        printf '1000,%s\n' {10,20},peer,{a,b},4e9 {10,20},peer,a,{1,2}e9 {10,20},peer,b,{3,90}e9
        printf '1000,%s\n' 10,tarn,{packed,pairs},{50,12,1}e9 20,tarn,{packed,pairs},3e9
    } >peer.csv
    report show peer.csv peer | tee tables
    grep -F '| 4 (3 to 90) | 12 (1 to 50) | 12 (1 to 50) | 3.00 | 3.00 |' tables
    grep -E '^\| geometric mean [| ]*1\.50 ' tables
    grep -E '^\| least [| ]*0\.75 ' tables
}

test_the_tables_of_the_manual_are_those_of_its_data() {
    report check "$root"/docs/*.md
    rm -rf docs && cp -r "$root/docs" docs
    sed -i '/^| geometric mean/s/[0-9]/0&/' docs/performance.md
    refuses "tables differ.*performance.md" report check docs/*.md
    report write docs/performance.md
    diff docs/performance.md "$root/docs/performance.md"
}

run_tests
