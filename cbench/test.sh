#!/usr/bin/env bash
# Builds cbench against the Tarn in TARN_PREFIX and checks what it reports. No check depends on speed.
# shellcheck source=tests/harness.sh
source "$(dirname "$0")/../tests/harness.sh"

link() { "$MPICC" -o "$@" "$TARN_PREFIX/lib/libtarn.a" -lpthread -ldl -lm; }
compile "$MPICC" -c "$root"/cbench/*.c "$root"/cbench/test/*.c || exit
objects=()
for source in "$root"/cbench/*.c; do [[ $source == */main.c ]] || objects+=("$(basename "$source" .c).o"); done
link cbench main.o "${objects[@]}" && link parts parts.o "${objects[@]}" &&
    link faulty main.o faults.o "${objects[@]}" -Wl,--wrap=tarn_{size,local_size,resample,move} || exit

# bench RANKS OPTION...
bench() { mpi_run "$1" ./cbench --csv --progress never -b 2000 -k 100 "${@:2}"; }

columns_are_in_the_manual() {
    local column columns
    IFS=, read -ra columns <"$1"
    for column in "${columns[@]}"; do grep -qF "\`$column\`" "$root/docs/cbench.md"; done
}

test_parts() { ./parts; }

test_the_table_has_rates_phases_and_depth() {
    mpi_run 2 ./cbench -n 20 --progress always >table 2>progress
    grep -E '^sample size \(checked\) +1000$' table
    [[ $(grep -cE '^(items/s a rank.*|  in insert|  in select|mean selection depth) +[0-9]' table) == 6 ]]
    grep -F 'cbench:   5%, batch 1' progress
}

test_the_figures_fit_together() {
    bench 2 -n 50 --input skewed | rows 1 'v("ranks") == 2 && v("batches") == 50 && get("input") == "skewed" &&
        (v("rate") * v("batch_us") / 2000e6 - 1) ^ 2 < 1e-6 &&
        ((v("insert_us") + v("select_us")) / v("batch_us") - 1) ^ 2 < 1e-6 &&
        (v("median_rate") / v("sum_rate") / v("share") - 1) ^ 2 < 1e-6'
}

test_each_method_reaches_the_library() {
    bench 2 -n 50 | rows 1 'v("collectives") >= 1 && v("collectives") < 1.5 && v("messages") == 0'
    bench 2 -n 50 --pivots 1 | rows 1 'v("depth") > 2.5 && v("collectives") > 5'
    bench 2 -n 50 --selection pivots | rows 1 'v("pivots") == 8 && v("depth") < 2.5 && v("collectives") > 2'
    bench 2 -n 50 --selection gather | rows 1 'v("depth") == 1 && v("messages") > 0'
    bench 2 -n 50 --selection sampled | rows 1 'v("collectives") > 2 && v("messages") == 0'
    bench 2 -n 50 --selection shuffled | rows 1 'v("depth") > 1 && v("messages") > 0'
    bench 2 -n 50 --k-max 200 | rows 1 'v("selections") < 10 && v("size") >= 100 && v("size") <= 200'
}

# Batch i has k / i candidates on average, so batches 1,005 to 2,004 have 6,907 for k = 10^4, or 2% more after the
# scaled history. The bounds are 5 standard deviations beyond either, and half or twice the history is far outside.
test_a_history_gives_the_candidates_of_a_long_stream() {
    local variant
    for variant in "--reuse" "--type float --stride 12 --keys id" "--sampling uniform -b 1e12"; do
        # shellcheck disable=SC2086 # a list of options
        bench 2 -k 1e4 --history 1000 --no-sum $variant | rows 1 '(2 * v("insertions") - 6980) ^ 2 < 550 ^ 2'
    done
}

test_k_may_exceed_the_stream() { bench 2 -n 3 -k 1e6 | rows 1 'v("size") == 12000 && get("depth") == ""'; }

test_ranks_agree_on_when_time_is_up() { bench 2 -t 0.05 | rows 1 'v("batches") >= 1 && v("size") == 100'; }

test_the_sweep_covers_each_size() {
    bench 1 --mode sweep -n 2 --kernel portable |
        rows 3 'get("kernel") == "portable" && v("batch_size") == (NR == 4 ? 2000 : 128 * 2 ^ NR) && v("share") > 0'
}

test_a_candidates_cost_is_reported() { bench 1 --mode candidate -n 20 | rows 1 'get("candidate_ns") ~ /[0-9]/'; }

test_the_tracker_finds_its_ids() {
    mpi_run 1 ./cbench --csv --mode tracker -k 50 -b 2000 -n 3 | tee tracker.csv |
        rows 1 'v("k") == 50 && v("id64_ns") > 0 && v("id32_ns") > 0'
    columns_are_in_the_manual tracker.csv
    fails_with 2 "--keys has no meaning for --mode tracker" mpi_run 1 ./cbench --mode tracker --keys id
}

test_the_files_mode_times_each_call_and_leaves_no_file() {
    mpi_run 2 ./cbench --csv --mode files -k 500 -n 1 | tee files.csv | rows 1 'v("npy_bytes") > 500 * 72 &&
        (v("npy_ratio") * (v("gather_ms") + v("plain_sync_ms")) / v("npy_ms") - 1) ^ 2 < 1e-6 && v("load_ms") > 0'
    columns_are_in_the_manual files.csv
    fails compgen -G 'cbench-*'
}

test_the_gather_mode_counts_what_is_sent() {
    # Two of three ranks send their items once, and in a gather to all each of them also gets the whole sample.
    mpi_run 3 ./cbench --csv --mode gather -k 3000 -n 2 --payload-size 5 | tee gather.csv |
        rows 1 'v("gather_ms") > 0 && v("local_ms") > 0 && v("part_ms") > 0 && v("collectives") == 3 &&
            (v("sent_ratio") - 2 / 3 * 40 / 29) ^ 2 < 0.1 ^ 2'
    mpi_run 3 ./cbench --csv --mode gather -k 3000 -n 1 --to-all |
        rows 1 '(v("sent_ratio") - (2 + 2 / 3 * 80 / 72)) ^ 2 < 0.1 ^ 2'
    columns_are_in_the_manual gather.csv
}

test_a_snapshot_inserts_little_more_than_k_in_four_collectives() {
    local variant
    for variant in "--input uniform" "--input skewed" "--keys id" "--sampling uniform"; do
        # shellcheck disable=SC2086 # a list of options
        bench 3 --mode snapshot -k 1000 -b 2e4 -n 5 $variant | tee snapshot.csv |
            rows 1 'v("insertions") > 1000 && v("most_insertions") <= 1500 && v("most_collectives") <= 4'
    done
    columns_are_in_the_manual snapshot.csv
}

test_each_way_of_feeding_is_timed() {
    local mode
    for mode in offer insert threads fill; do
        bench 1 --mode $mode -n 2 | tee feeding.csv |
            rows 1 '(v("speed") * v("item_ns") / v("plain_ns") - 1) ^ 2 < 1e-6'
    done
    columns_are_in_the_manual feeding.csv
}

# cbench itself checks that the sampler has seen each item once, and a grid's halos are invalid weights.
test_a_frame_is_timed_in_each_way() {
    local way
    for way in "threads --threads 7" "offers --payload-size 20" grid "grid --dimensions 3 --keys id"; do
        # shellcheck disable=SC2086 # a list of options
        bench 2 --mode frame -b 4096 -n 1 --way $way | tee frame.csv |
            rows 1 '(v("ratio") * v("plain_ns") / v("item_ns") - 1) ^ 2 < 1e-6 &&
                (get("way") == "grid" || v("feed_us") <= v("frame_us") &&
                    v("feed_us") + v("select_us") > 0.999 * v("frame_us"))'
    done
    columns_are_in_the_manual frame.csv
}

test_the_sweep_for_cliffs_covers_each_case_or_those_asked_for() {
    mpi_run 1 ./cbench --csv --mode cliffs -b 500 -n 1 -k 50 | tee cliffs.csv |
        rows 28 '!seen[get("shape"), get("phase"), get("keys")]++ && v("periodic") > 0 &&
            v("ratio") >= 0.98 * v(get("slowest")) / v("shuffled")'
    columns_are_in_the_manual cliffs.csv
    mpi_run 2 ./cbench --csv --mode cliffs -b 500 -n 1 --shape zeros --order last --phase frame --keys id |
        rows 3 'v("k") == 10 ^ NR && get("keys") get("slowest") get("first") == "idlast" && v("ratio") == 1'
}

test_loads_and_absorbs_are_timed() {
    local keys
    for keys in jump id; do
        mpi_run 2 ./cbench --csv --mode load -k 3000 -n 1 --keys $keys --payload-size 8 | tee load.csv |
            rows 1 'v("into_full_ns") > 0 && v("ratio") >= 0.99 * v("into_empty_ns") / v("load_ns")'
    done
    columns_are_in_the_manual load.csv
}

test_the_other_inputs_and_a_scale_reach_the_library() {
    bench 1 -n 7 --input lone | rows 1 'v("size") == 7'
    bench 1 -n 1 -k 5000 --input masked | rows 1 '(v("size") - 1000) ^ 2 < 120 ^ 2'
    fails_with 1 "is inf" bench 1 -n 1 --input heavy --scale 1e308
}

test_a_wrong_size_fails_the_run() {
    FAULT=size fails_with 1 "wrong sample size 1001" mpi_run 1 ./faulty -n 1
    FAULT=local_size fails_with 1 "the ranks hold 999 items" mpi_run 1 ./faulty -n 1
}

# resample RANKS OPTION...
resample() { mpi_run "$1" ./cbench --csv --mode resample -b 2000 -n 2 --input exponential "${@:2}"; }

test_resampling_is_timed_beside_the_usual_loop() {
    resample 1 --scheme comb | tee resample.csv | rows 1 'v("k") == 2000 && get("move_us") == "" &&
        (v("speed") * v("item_ns") / v("usual_ns") - 1) ^ 2 < 1e-6 && (v("resample_us") / v("item_ns") - 2) ^ 2 < 1e-6'
    columns_are_in_the_manual resample.csv
    resample 2 --no-baselines --record-size 8 | rows 1 'v("move_us") > 0 && get("usual_us") get("exchange_us") == ""'
}

# cbench checks each result itself, so these runs fail if an option does not reach the library.
test_resampling_takes_each_goal_and_scale() {
    resample 2 --goal thin -k 500 --input lognormal --weights log | rows 1 'get("usual_us") == ""'
    resample 1 --goal thin --input masked --weights signed --type float --stride 12 | rows 1 'v("item_ns") > 0'
}

# With the tilt 3, three ranks have 1,000, 2,000 and 3,000 copies, and should each have 2,000. The deviation of the last
# rank's count is 42, so a bound of 300 fails less than once in 10^11 seeds.
test_each_placement_moves_what_a_hand_written_exchange_does() {
    local case placement sent size
    for case in stay:0:5 in-order:1000:64 fewest-moves:1000:100; do
        IFS=: read -r placement sent size <<<"$case"
        resample 3 --tilt 3 --placement "$placement" --record-size "$size" |
            rows 1 '(v("most_sent") - '"$sent"') ^ 2 <= (0.3 * '"$sent"') ^ 2 && v("usual_us") > 0 &&
                (v("move_ratio") * v("exchange_us") / v("move_us") - 1) ^ 2 < 1e-6'
    done
}

test_a_wrong_resampling_fails_the_run() {
    local faulty=(mpi_run 1 ./faulty --mode resample -b 100 -n 1 --record-size 3)
    FAULT=item fails_with 1 "tarn_resample gave item 0" "${faulty[@]}"
    FAULT=sum fails_with 1 "tarn_resample made 101 copies, not 100" "${faulty[@]}"
    FAULT=level fails_with 1 "gives 101 copies on average, not 100" "${faulty[@]}"
    FAULT=move fails_with 1 "gave rank 0 different records" "${faulty[@]}"
}

test_a_bad_option_is_named() { fails_with 2 "unknown option '--size'" mpi_run 2 ./cbench --size 1; }

test_the_manual_has_every_option_and_column() {
    local word words
    words=$(mpi_run 1 ./cbench --help | grep -oE -- '--[a-z-]+' && bench 1 -n 1 | sed -n '1s/,/ /gp')
    for word in $words; do grep -qE -- "\`${word}[ \`]" "$root/docs/cbench.md"; done
}

run_tests
