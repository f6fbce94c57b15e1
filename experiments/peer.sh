#!/usr/bin/env bash
# Tarn against the paper's program, on two ranks of this machine. Writes peer.csv and prints ratios of medians.
#
# Usage: experiments/peer.sh PEER_BINARY [OPTION VALUE]...     PEER_BINARY is `res` of github.com/lorenzhs/reservoir
#   --out DIRECTORY       default: build/performance
#   --runs N              of each program in each cell, interleaved, 5
#   --batches N           from an empty reservoir, 1000
#   --batch-sizes LIST    "1e4 1e5 1e6"
#   --k LIST              "1e3 1e4 1e5"
#
# Both programs draw fresh weights in 0..100 for each batch, wait at a barrier, and then time insertion and selection.
# A rate is the items of one rank over that time, summed over the batches and averaged over the ranks. The peer reads
# 16-byte pairs of weight and ID, so Tarn is timed on that layout as well as on packed weights. The median rate of a
# plain sum of packed weights, with no communication, shows how little room the scan leaves.
# shellcheck source=experiments/common.sh
source "$(dirname "$0")/common.sh"

case ${1:-} in -h | --help) usage && exit ;; esac
[[ -f ${1:-} && -x $1 ]] || die "the first argument must be the path of the peer's binary (see --help)"
peer=$(realpath "$1") out=$root/build/performance runs=5 batches=1000 batch_sizes="1e4 1e5 1e6" k="1e3 1e4 1e5"
parse_options "out runs batches batch_sizes k" "${@:2}"
runs=$(counts --runs "$runs")
batches=$(counts --batches "$batches")
batch_sizes=$(counts --batch-sizes "$batch_sizes")
k=$(counts --k "$k")
use_local_mpi
build_cbench
mkdir -p "$out"
csv=$out/peer.csv
rm -f "$csv"

# time_peer BATCH_SIZE K SEED. One start runs its three variants: one pivot, eight pivots, gather.
time_peer() {
    echo variant,rate
    mpi_run 2 "$peer" -n "$1" -k "$2" -s "$3" -b $((batches)) -B $((batches)) -W -4 -5 -6 -G 2>&1 |
        sed -n 's/.*type=agg .* tpp=\([^ ]*\) .* selection=\([^ ]*\).*/\2,\1/p' | grep .
}

# time_tarn BATCH_SIZE K SEED VARIANT STRIDE COLUMN CBENCH_OPTION...
time_tarn() {
    echo variant,rate
    mpi_run 2 "$cbench" -b "$1" -k "$2" --seed "$3" --stride "$5" --csv --progress never "${@:7}" |
        column_of "$6" | sed "s/^/$4,/"
}

for ((run = 1; run <= runs; run++)); do
    say "run $run of $((runs))"
    for batch_size in $batch_sizes; do
        for sample_size in $k; do
            cell=("$batch_size" "$sample_size" "$run") columns=run,batch_size,k,program
            values=$run,$batch_size,$sample_size
            # The peer aborts if the first batch does not fill the sample.
            if ((sample_size <= 2 * batch_size)); then record "$csv" $columns "$values,peer" time_peer "${cell[@]}"; fi
            record "$csv" $columns "$values,tarn" time_tarn "${cell[@]}" packed 8 rate -n $((batches)) --no-sum
            record "$csv" $columns "$values,tarn" time_tarn "${cell[@]}" pairs 16 rate -n $((batches)) --no-sum
            record "$csv" $columns "$values,sum" time_tarn "${cell[@]}" sum 8 sum_rate -n 100
        done
    done
done
{ describe_machine $((runs)) && report "$csv" peer; } | tee "$out/peer.md"
