#!/usr/bin/env bash
# For maintainers: this checkout beside an earlier release, in turns on this machine. Writes compare.csv, and prints the
# new speed over the old for each setting, with the geometric mean of each series. The result is not for the manual.
#
# Usage: experiments/compare.sh RELEASE [OPTION VALUE]...     RELEASE is the PREFIX of that release, for this MPI
#   --out DIRECTORY       default: build/performance
#   --runs N              of each program in each setting, 5
#   --batch-sizes LIST    of a stream, "1e4 1e5 1e6"
#   --k LIST              of a stream, "1e3 1e4 1e5"
#   --batches N           of a stream, 1000
#   --most-items N        a stream ends sooner if a rank has had this many, 1e9; 1e8 makes for a quick look
#   --items LIST          of a snapshot, "1e5 1e6 1e7"
#
# The series `packed` and `pairs` are the streams of peer.sh, on two ranks. The series `snapshot` is that of calls.sh.
# An empty list leaves out its series.
# shellcheck source=experiments/common.sh
source "$(dirname "$0")/common.sh"

case ${1:-} in -h | --help) usage && exit ;; esac
[[ -f ${1:-}/lib/libtarn.a ]] || die "the first argument must be the PREFIX of an installed Tarn (see --help)"
release=$1 out=$root/build/performance runs=5
batch_sizes="1e4 1e5 1e6" k="1e3 1e4 1e5" batches=1000 most_items=1e9 items="1e5 1e6 1e7"
parse_options "out runs batch_sizes k batches most_items items" "${@:2}"
runs=$(counts --runs "$runs")
batch_sizes=$(counts --batch-sizes "$batch_sizes")
k=$(counts --k "$k")
batches=$(counts --batches "$batches")
most_items=$(counts --most-items "$most_items")
items=$(counts --items "$items")

use_local_mpi
build_cbench
build_cbench_for_release "$release"
mkdir -p "$out"
csv=$out/compare.csv
echo run,series,batch_size,k,keys,program,rate >"$csv"

# measure SERIES RANKS BATCH_SIZE K KEYS CBENCH_OPTION...: the items a second of each program.
measure() {
    local program output rate
    for program in $(in_turn "$run"); do
        output=$(mpi_run "$2" "$(cbench_of "$program")" --csv --progress never --seed "$run" -b "$3" -k "$4" \
            --keys "$5" "${@:6}") || die "the $program program failed in the series $1, with b = $3 and k = $4"
        if [[ $1 == snapshot ]]; then
            rate=$(column_of snapshot_us <<<"$output" | awk -v items="$3" '{ print 1e6 * items / $1 }')
        else
            rate=$(column_of rate <<<"$output")
        fi
        echo "$run,$1,$3,$4,$5,$program,$rate" >>"$csv"
    done
}

# stream BATCH_SIZE K
stream() {
    local affordable=$(((most_items + $1 - 1) / $1))
    local options=(--no-sum -n $((affordable < batches ? affordable : batches)))
    measure packed 2 "$1" "$2" jump --stride 8 "${options[@]}"
    measure pairs 2 "$1" "$2" jump --stride 16 "${options[@]}"
}

# snapshot N K
snapshot() {
    local keys
    for keys in jump id; do measure snapshot 1 "$1" "$2" $keys --mode snapshot -n "$(frames_for "$1")"; done
}

for ((run = 1; run <= runs; run++)); do
    say "run $run of $((runs))"
    for batch_size in $batch_sizes; do
        for sample_size in $k; do stream "$batch_size" "$sample_size"; done
    done
    each_snapshot "$items" snapshot
done
{ describe_machine $((runs)) && report "$csv" against_release; } | tee "$out/compare.md"
