#!/usr/bin/env bash
# Tarn on one rank of this machine: its share of a plain sum, uniform sampling, and the sweep of kernel against
# buffer size. Writes single-rank.csv, sweep.csv and sweep.png, and prints ratios of medians.
#
# Usage: experiments/single-rank.sh [OPTION VALUE]...
#   --out DIRECTORY       default: build/performance
#   --runs N              of each case, interleaved, 5
#   --seconds S           of each run against the plain sum, 0.3; a point of the sweep takes as long
#   --large N             items in the buffer that is larger than the caches, 64e6
#   --parts LIST          "sum uniform sweep"
# shellcheck source=experiments/common.sh
source "$(dirname "$0")/common.sh"

out=$root/build/performance runs=5 seconds=0.3 large=64e6 parts="sum uniform sweep"
parse_options "out runs seconds large parts" "$@"
runs=$(counts --runs "$runs")
large=$(($(counts --large "$large")))
[[ "$parts " =~ ^((sum|uniform|sweep)\ +)+$ ]] || die "--parts takes sum, uniform and sweep"
wanted() { [[ " $parts " == *" $1 "* ]]; }
use_local_mpi
build_cbench
mkdir -p "$out"
csv=$out/single-rank.csv
rm -f "$csv"

bench() { mpi_run 1 "$cbench" --csv --progress never "$@"; }
# measure PART CBENCH_OPTION...
measure() { record "$csv" run,part "$run,$1" bench --seed "$run" "${@:2}"; }
# With k = 1000 and this history, one batch in a hundred has a candidate.
against_sum() { measure sum -k 1e3 --history 1e5 --seconds "$seconds" "$@"; }

shares_of_the_sum() {
    local kernel type size stride
    for kernel in $kernels; do
        for type in double float; do
            for size in 1e5 1e6 "$large"; do against_sum --reuse --kernel "$kernel" --type $type -b "$size"; done
        done
    done
    for size in 1e5 1e6; do against_sum -b $size; done
    for kernel in $kernels; do against_sum --reuse --kernel "$kernel" --keys id; done
    for size in 1e5 1e6; do
        for stride in 16 24 64; do against_sum --reuse -b $size --stride $stride; done
    done
    for stride in 16 24; do against_sum --reuse --type float --stride $stride; done
}

kernels=$(bench --mode sweep -b 1 -n 1 | column_of kernel | tac)
for ((run = 1; run <= runs; run++)); do
    say "run $run of $((runs))"
    if wanted sum; then shares_of_the_sum; fi
    if wanted uniform; then
        # A batch has k / history insertions, whatever its size.
        for size in 1e6 1e9; do measure uniform --sampling uniform -k 1e5 -b $size --history 1000 -n 1e4; done
    fi
done

if wanted sweep; then
    say sweep
    rm -f "$out/sweep.csv"
    for type in double float; do
        record "$out/sweep.csv" part sweep bench --mode sweep --type $type -b "$large" --seconds "$seconds"
    done
    report "$out/sweep.csv" sweep
fi
if [[ -s $csv ]]; then
    { describe_machine $((runs)) && report "$csv" steady_state uniform; } | tee "$out/single-rank.md"
fi
