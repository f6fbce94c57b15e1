#!/usr/bin/env bash
# Tarn beside an earlier release, on this machine. Writes compare.csv and prints ratios of medians.
#
# Usage: experiments/compare.sh BASELINE [OPTION VALUE]...     BASELINE is the PREFIX of that release, for this MPI
#   --out DIRECTORY       default: build/performance
#   --runs N              of each program in each case, interleaved, 5
#   --parts LIST          "feeding tracker candidate snapshot others stream reading files weights steady collectives"
#   --items LIST          of a snapshot, "1e5 1e6 1e7"
#
# The part `others` takes the same snapshots with the crate rand and with NumPy. The part `stream` is against rand too.
# shellcheck source=experiments/common.sh
source "$(dirname "$0")/common.sh"

case ${1:-} in -h | --help) usage && exit ;; esac
[[ -f ${1:-}/lib/libtarn.a ]] || die "the first argument must be the PREFIX of an installed Tarn (see --help)"
known="feeding tracker candidate snapshot others stream reading files weights steady collectives"
baseline=$(realpath "$1") out=$root/build/performance runs=5 parts=$known items="1e5 1e6 1e7"
parse_options "out runs parts items" "${@:2}"
runs=$(counts --runs "$runs")
items=$(counts --items "$items")
for part in $parts; do [[ " $known " == *" $part "* ]] || die "--parts takes some of: $known"; done
use_local_mpi
export OMPI_MCA_hwloc_base_binding_policy=none HYDRA_BINDING=none # a rank's threads need both cores
build_cbench
link_with_baseline "$baseline" "$cbench-baseline" "${MPICC:-mpicc}" "$root"/cbench/*.c
mkdir -p "$out"
csv=$out/compare.csv
echo run,part,case,keys,program,value >"$csv"

# note CASE KEYS PROGRAM VALUE
note() {
    [[ -n $4 ]] || die "no result for '$1' from $3"
    echo "$run,$part,\"$1\",$2,$3,$4" >>"$csv"
}

# bench PROGRAM RANKS CBENCH_OPTION...
bench() {
    local binary=$cbench
    if [[ $1 == baseline ]]; then binary+=-baseline; fi
    (cd "$BUILD_DIR" && mpi_run "$2" "$binary" --csv --progress never --seed "$run" "${@:3}")
}

# measure PROGRAM CASE KEYS COLUMN CBENCH_OPTION...
measure() { note "$2" "$3" "$1" "$(bench "$1" 1 --keys "$3" "${@:5}" | column_of "$4")"; }
both() { measure baseline "$@" && measure tarn "$@"; }

part_feeding() {
    local keys
    for keys in jump id; do
        measure baseline "an offer, against an insert of one item" $keys item_ns --mode insert --piece 1 -n 11
        measure tarn "an offer, against an insert of one item" $keys item_ns --mode offer
        both "inserts of 16 items" $keys item_ns --mode insert -n 31
    done
    measure tarn "two threads, against one" jump speed --mode threads -n 21
    measure tarn "fill from six arrays, against no payload" jump speed --mode fill -n 5000
    measure tarn "the same with ten candidates a batch" jump speed --mode fill --history 100
}

part_tracker() { record_columns tarn 1 1 "id64_ns id32_ns" --mode tracker -n 101; }

part_candidate() {
    both "from an empty reservoir" jump candidate_ns --mode candidate -k 1e5
    both "after 100 batches" jump candidate_ns --mode candidate -k 1e5 --history 100
}

# each_snapshot COMMAND: calls it with n and k.
each_snapshot() {
    local n
    for n in $items; do "$1" "$n" $((n / 100)) && "$1" "$n" $((n / 10)); done
}

snapshot() {
    local keys frames=$((3 + 3000000 / $1))
    for keys in jump id; do both "$1 $2" $keys snapshot_us --mode snapshot -b "$1" -k "$2" -n $frames; done
}
part_snapshot() { each_snapshot snapshot; }

others() {
    local part=snapshot python
    python=$("$root/scripts/python-env.sh" numpy)/python
    note "$1 $2" jump rand "$(cd "$root" && cargo bench -q -p tarn-core --bench versus_rand -- snapshot "$1" "$2")"
    note "$1 $2" jump numpy "$("$python" "$experiments/numpy_choice.py" "$1" "$2")"
}
part_others() { each_snapshot others; }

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
    for k in 1000 10000 100000; do record_columns tarn 2 $k collectives -k $k -n 2000 --no-sum; done
}

# record_columns PROGRAM RANKS SETTING "COLUMN..." CBENCH_OPTION...: one case for each column.
record_columns() {
    local column output
    output=$(bench "$1" "$2" "${@:5}")
    for column in $4; do note "$column $3" jump "$1" "$(column_of "$column" <<<"$output")"; done
}

part_reading() {
    local program
    for program in baseline tarn; do
        record_columns $program 2 2 gather_ms --mode gather -n 5 --warmup 1
        record_columns $program 1 1 "local_ms part_ms" --mode gather -n 3
    done
}

part_files() {
    local k
    for k in 100000 1000000 10000000; do
        record_columns tarn 2 $k "gather_ms plain_sync_ms npy_ms vtp_ms csv_ms save_ms load_ms" --mode files -k $k -n 1
    done
}

# With fewer batches than k, a stream with one positive weight in each never fills the sample.
part_weights() {
    local keys kind
    for keys in jump id; do
        while IFS=: read -r kind options; do
            # shellcheck disable=SC2086 # a list of options
            measure tarn "$kind" $keys median_rate --reuse --no-sum --warmup 100 -n 800 $options </dev/null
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

part_steady() {
    local kernel keys
    for kernel in $(mpi_run 1 "$cbench" --csv --mode sweep -b 1 -n 1 | column_of kernel | tac); do
        for keys in jump id; do both "$kernel" $keys share --history 1e5 --reuse --seconds 0.3 --kernel "$kernel"; done
    done
}

for ((run = 1; run <= runs; run++)); do
    say "run $run of $((runs))"
    for part in $parts; do "part_$part"; done
done
tables=(feeding speed_of_feeding tracker candidates_compared snapshots_compared reading files weights steady_compared
    against_rand collectives)
{ describe_machine $((runs)) && report "$csv" "${tables[@]}"; } | tee "$out/compare.md"
