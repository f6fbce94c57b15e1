#!/usr/bin/env bash
# Times Tarn's single calls on this machine, some of them beside the crate rand and NumPy. Writes calls.csv and prints
# its tables.
#
# Usage: experiments/calls.sh [OPTION VALUE]...
#   --out DIRECTORY       default: build/performance
#   --runs N              of each case, interleaved, 5
#   --parts LIST          "feeding speed tracker candidate snapshot others stream reading files weights collectives"
#   --items LIST          of a snapshot, "1e5 1e6 1e7"
#
# The part `others` takes the same snapshots with rand and with NumPy. The part `stream` is against rand too.
# shellcheck source=experiments/common.sh
source "$(dirname "$0")/common.sh"

known="feeding speed tracker candidate snapshot others stream reading files weights collectives"
out=$root/build/performance runs=5 parts=$known items="1e5 1e6 1e7"
parse_options "out runs parts items" "$@"
runs=$(counts --runs "$runs")
items=$(counts --items "$items")
for part in $parts; do [[ " $known " == *" $part "* ]] || die "--parts takes some of: $known"; done
use_local_mpi
export OMPI_MCA_hwloc_base_binding_policy=none HYDRA_BINDING=none # a rank's threads need both cores
build_cbench
mkdir -p "$out"
csv=$out/calls.csv
echo run,part,case,keys,program,value >"$csv"

# note CASE KEYS PROGRAM VALUE
note() {
    [[ -n $4 ]] || die "no result for '$1' from $3"
    echo "$run,$part,\"$1\",$2,$3,$4" >>"$csv"
}

# bench RANKS CBENCH_OPTION...
bench() { (cd "$BUILD_DIR" && mpi_run "$1" "$cbench" --csv --progress never --seed "$run" "${@:2}"); }

# measure CASE KEYS COLUMN CBENCH_OPTION...: on one rank.
measure() { note "$1" "$2" tarn "$(bench 1 --keys "$2" "${@:4}" | column_of "$3")"; }

# record_columns RANKS SETTING "COLUMN..." CBENCH_OPTION...: one case for each column.
record_columns() {
    local column output
    output=$(bench "$1" "${@:4}")
    for column in $3; do note "$column $2" jump tarn "$(column_of "$column" <<<"$output")"; done
}

part_feeding() {
    local keys
    for keys in jump id; do
        measure offers $keys item_ns --mode offer
        measure "inserts of 16 items" $keys item_ns --mode insert -n 31
    done
}

part_speed() {
    measure "two threads" jump speed --mode threads -n 21
    measure "payloads from six arrays" jump speed --mode fill -n 5000
    measure "the same with ten candidates a batch" jump speed --mode fill --history 100
}

part_tracker() { record_columns 1 1 "id64_ns id32_ns" --mode tracker -n 101; }

part_candidate() {
    measure "from an empty reservoir" jump candidate_ns --mode candidate -k 1e5
    measure "after 100 batches" jump candidate_ns --mode candidate -k 1e5 --history 100
}

snapshot() {
    local keys
    for keys in jump id; do
        measure "$1 $2" $keys snapshot_us --mode snapshot -b "$1" -k "$2" -n "$(frames_for "$1")"
    done
}
part_snapshot() { each_snapshot "$items" snapshot; }

others() {
    local part=snapshot python
    python=$("$root/scripts/python-env.sh" numpy)/python
    note "$1 $2" jump rand "$(cd "$root" && cargo bench -q -p tarn-core --bench versus_rand -- snapshot "$1" "$2")"
    note "$1 $2" jump numpy "$("$python" "$experiments/numpy_choice.py" "$1" "$2")"
}
part_others() { each_snapshot "$items" others; }

part_stream() {
    local times input k tarn rand
    times=$(cd "$root" && cargo bench -q -p tarn-core --bench versus_rand)
    while IFS=, read -r input k tarn rand; do
        note "$input $k" jump tarn "$tarn"
        note "$input $k" jump rand "$rand"
    done < <(tail -n +2 <<<"$times")
}

part_collectives() {
    local k
    for k in 1000 10000 100000; do record_columns 2 $k collectives -k $k -n 2000 --no-sum; done
}

part_reading() {
    record_columns 2 2 gather_ms --mode gather -n 5 --warmup 1
    record_columns 1 1 "local_ms part_ms" --mode gather -n 3
}

part_files() {
    local k
    for k in 100000 1000000; do
        record_columns 2 $k "plain_sync_ms npy_ms vtp_ms csv_ms save_ms load_ms" --mode files -k $k -n 1
    done
}

# With fewer batches than k, a stream with one positive weight in each never fills the sample.
part_weights() {
    local keys kind
    for keys in jump id; do
        while IFS=: read -r kind options; do
            # shellcheck disable=SC2086 # a list of options
            measure "$kind" $keys median_rate --reuse --no-sum --warmup 100 -n 800 $options </dev/null
        done <<'END'
ordinary:
half of them −0:--input masked
one positive in each batch:--input lone
1 / u, with a heavy tail:--input heavy
up to 10³⁰⁸:--scale 1e306
up to 10²⁸⁰:--scale 1e278
up to 10⁻²⁸⁰:--scale 1e-282
subnormal:--scale 1e-315
ordinary floats:--type float
floats up to 10³⁸:--type float --scale 1e36
END
    done
}

for ((run = 1; run <= runs; run++)); do
    say "run $run of $((runs))"
    for part in $parts; do "part_$part"; done
done
tables=(feeding speed_of_feeding tracker candidates local_snapshots reading files weights against_rand collectives)
{ describe_machine $((runs)) && report "$csv" "${tables[@]}"; } | tee "$out/calls.md"
