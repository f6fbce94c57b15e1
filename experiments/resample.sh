#!/usr/bin/env bash
# Times resampling on this machine: counting the copies on one rank, and moving them on two. Writes resample.csv and
# prints its tables.
#
# Usage: experiments/resample.sh [OPTION VALUE]...
#   --out DIRECTORY       default: build/performance
#   --runs N              of each case, interleaved, 5
#   --parts LIST          "equalize thin move"
#   --items N             in the parts equalize and thin, 1e6
#   --bytes N             of records on each rank in the part move, 32e6
#   --fries PROGRAM       your own timer of find_preserve and sys_comp in github.com/sgreene8/FRIES, to take turns with
#                         thinning. It gets the items, the size and a seed, and prints nanoseconds an item.
# shellcheck source=experiments/common.sh
source "$(dirname "$0")/common.sh"

known="equalize thin move"
out=$root/build/performance runs=5 parts=$known items=1e6 bytes=32e6 fries=''
parse_options "out runs parts items bytes fries" "$@"
runs=$(counts --runs "$runs")
items=$(counts --items "$items")
bytes=$(counts --bytes "$bytes")
for part in $parts; do [[ " $known " == *" $part "* ]] || die "--parts takes some of: $known"; done
[[ -z $fries ]] || need "$fries"
use_local_mpi
build_cbench
mkdir -p "$out"
csv=$out/resample.csv
rm -f "$csv"

# measure RANKS CBENCH_OPTION...
measure() {
    record "$csv" run,part,fries_ns "$run,$part,${fries_ns:-}" \
        mpi_run "$1" "$cbench" --mode resample --csv --seed "$run" -n 7 "${@:2}"
}

with_each_scheme() {
    local scheme
    for scheme in comb pivotal; do measure 1 -b $((items)) --scheme $scheme "$@"; done
}

part_equalize() {
    local size
    for size in $((items)) $((items / 10)); do with_each_scheme --input exponential -k "$size"; done
}

part_thin() {
    local size fries_ns=''
    for size in $((items / 2)) $((items / 10)); do
        if [[ -n $fries ]]; then fries_ns=$(mpi_run 1 "$fries" $((items)) "$size" "$run"); fi
        with_each_scheme --goal thin --input lognormal -k "$size"
    done
}

# With a tilt of 3 the second rank has three quarters of the weight, so that a third of its copies must leave it.
part_move() {
    local size
    for size in 64 $((1 << 20)); do
        set -- --input exponential --reuse --scheme comb --record-size "$size" -b $(((bytes + size - 1) / size))
        measure 2 "$@" --placement in-order
        measure 2 "$@" --placement in-order --tilt 3
        measure 2 "$@" --placement fewest-moves --tilt 3
    done
}

for ((run = 1; run <= runs; run++)); do
    say "run $run of $((runs))"
    for part in $parts; do "part_$part"; done
done
{ describe_machine $((runs)) && report "$csv" equalizing thinning moving; } | tee "$out/resample.md"
