#!/usr/bin/env bash
# The paper's experiments: weak scaling, strong scaling, time by phase, selection depth and insertions.
# Writes scaling.csv, plots and tables.md. Runs that are already in scaling.csv are not repeated.
#
# Usage: experiments/scaling.sh [OPTION VALUE]...         A list is one word with spaces, and may be empty.
#   --launcher NAME       smpi (default): simulate the paper's machine
#                         smpi-network: simulate every message, and charge no computation
#                         mpirun, srun: run for real, with the flags in LAUNCHER_FLAGS
#   --out DIRECTORY       default: build/scaling/LAUNCHER
#   --nodes LIST          "1 4 16 64 256"
#   --ranks-per-node N    20
#   --k LIST              sample sizes, "1e3 1e4 1e5"
#   --weak LIST           items a batch on each rank, "1e4 1e5 1e6"
#   --strong LIST         items a batch on all ranks together, "1024e4 1024e5 1024e6"
#   --methods LIST        "auto pivots1 pivots8 gather"; also sampled, shuffled, pivotsN and variable (k to 2k)
#   --history N           batches that have passed when the timing starts, 1000
#   --other-histories LIST  for the last node count, the last k and the first weak size, "10 100 1e4 1e5"
#   --computation FACTOR  on the CPU time that smpi charges, 1; 0 leaves only the network
#   --batches N           timed batches, 1000; in a simulation from 100 down to 5, by its size
#   --from-empty LIST     node counts for the runs that count depth and insertions from an empty reservoir, "1"
#   --empty-batches N     batches of 1e5 items a rank in those runs, 2000
#
# With one of the next three, it times single calls instead, and adds them to gathers.csv, snapshots.csv or
# resampling.csv:
#   --gathers LIST        sample sizes for a gather to rank 0, with payloads of 48 bytes
#   --snapshots LIST      sample sizes for a reset and one batch, for each size in --weak
#   --resample LIST       items on each rank, for resampling with each scheme, thinning and a move
#   --runs N              of each, 1
# shellcheck source=experiments/common.sh
source "$(dirname "$0")/common.sh"
# shellcheck source=experiments/smpi/launch.sh
source "$experiments/smpi/launch.sh"

launcher=smpi out='' nodes="1 4 16 64 256" ranks_per_node=20 k="1e3 1e4 1e5" weak="1e4 1e5 1e6"
strong="1024e4 1024e5 1024e6" methods="auto pivots1 pivots8 gather" history=1000 batches='' from_empty=1
empty_batches=2000 other_histories="10 100 1e4 1e5" computation=1 gathers='' snapshots='' resample='' runs=1
numbers="nodes k weak strong from_empty batches ranks_per_node history other_histories empty_batches"
numbers+=" gathers snapshots resample runs"
parse_options "launcher out methods computation $numbers" "$@"
for list in $numbers; do
    digits=$(counts "--${list//_/-}" "${!list}")
    printf -v "$list" %s "${digits% }"
done
[[ $ranks_per_node,$history,$empty_batches,$runs,$batches =~ ^([0-9]+,){4}[0-9]*$ ]] ||
    die "--ranks-per-node, --history, --batches, --runs and --empty-batches take one number each"
[[ $computation =~ ^[0-9]+(\.[0-9]+)?$ ]] || die "--computation takes a number from 0 up, not '$computation'"
for method in $methods; do
    [[ $method =~ ^(auto|pivots[1-9][0-9]*|gather|sampled|shuffled|variable)$ ]] || die "unknown method '$method'"
done
read -ra launcher_flags <<<"${LAUNCHER_FLAGS:-}"

case $launcher in
    smpi | smpi-network)
        for count in $nodes $from_empty; do
            ((count <= 256 && ranks_per_node <= 20)) || die "the model has 256 nodes of 20 cores"
        done
        build_for_smpi
        ;;
    mpirun) need "${MPIRUN:=mpirun}" && build_cbench ;;
    srun) need srun && build_cbench ;;
    *) die "--launcher takes smpi, smpi-network, mpirun or srun, not '$launcher'" ;;
esac
mkdir -p "${out:=$root/build/scaling/$launcher}"
csv=$out/scaling.csv
settings="--launcher $launcher --history $history --computation $computation --empty-batches $empty_batches"
compgen -G "$out/*.csv" >/dev/null || echo "$settings" >"$out/settings"
[[ $(<"$out/settings") == "$settings" ]] || die "$out was made with $(<"$out/settings"); choose another --out"

# Simulated ranks share one buffer of weights.
reuse=''
if [[ $launcher == smpi* ]]; then reuse=yes; fi

# launch PROGRAM NODES CBENCH_OPTION...
launch() {
    local ranks=$(($2 * ranks_per_node)) command=("$1" "${@:3}" --csv --progress never)
    case $launcher in
        smpi) simulate_with_model "$2" "${command[@]}" ;;
        smpi-network) simulate "$2" "${command[@]}" ;;
        mpirun) "$MPIRUN" "${launcher_flags[@]}" -n "$ranks" "${command[@]}" </dev/null ;;
        srun) srun "${launcher_flags[@]}" -N "$2" -n "$ranks" --ntasks-per-node "$ranks_per_node" "${command[@]}" ;;
    esac
}

# run EXPERIMENT SIZE METHOD NODES BATCH_SIZE K CBENCH_OPTION...
run() {
    local cell=$launcher,$1,$2,$3,$4 selection
    if grep -qs "^$cell,$(($4 * ranks_per_node)),$5,$6," "$csv"; then return; fi
    case $3 in
        pivots*) selection=(--pivots "${3#pivots}") ;;
        variable) selection=(--k-max $((2 * $6))) ;;
        *) selection=(--selection "$3") ;;
    esac
    say "$1 $2, k = $6, $3, $4 nodes"
    record "$csv" launcher,experiment,items,method,nodes "$cell" \
        launch "$cbench" "$4" -b "$5" -k "$6" --no-sum ${reuse:+--reuse} "${selection[@]}" "${@:7}"
}

# timed_batches RANKS BATCH_SIZE. One core does the work of all simulated ranks: their scans, and their meetings,
# which cost about as much as scanning 300,000 items.
timed_batches() {
    local affordable=$((20000000000 / ($1 * ($2 + 300000))))
    if [[ -n $batches || $launcher != smpi* ]]; then
        echo "${batches:-1000}"
    else
        echo $((affordable > 100 ? 100 : affordable < 5 ? 5 : affordable))
    fi
}

# scale EXPERIMENT SIZE
scale() {
    local count ranks batch_size sample_size method
    for count in $nodes; do
        ranks=$((count * ranks_per_node)) batch_size=$2
        if [[ $1 == strong ]]; then batch_size=$((($2 + ranks - 1) / ranks)); fi
        for sample_size in $k; do
            for method in $methods; do
                run "$1" "$2" "$method" "$count" "$batch_size" "$sample_size" --history "$history" \
                    --batches "$(timed_batches "$ranks" "$batch_size")"
            done
        done
    done
}

# time_call TABLE NODES CBENCH_OPTION...: adds to that table's file.
time_call() {
    local run
    for ((run = 1; run <= runs; run++)); do
        say "$1, $2 nodes: ${*:3}"
        record "$out/$1.csv" launcher,nodes "$launcher,$2" \
            launch "$cbench" "$2" "${@:3}" --warmup 1 --batches "${batches:-3}"
    done
}

# time_resampling NODES BATCH_SIZE. Only the first run has the baseline, since that is the slowest to simulate. Only the
# second moves, and it leaves out MPI_Alltoallv, which takes p^2 steps to simulate.
time_resampling() {
    local half=$((($1 * ranks_per_node * $2 + 1) / 2))
    set -- resampling "$1" --mode resample -b "$2"
    time_call "$@" --input exponential --scheme comb
    time_call "$@" --input exponential --scheme pivotal --no-baselines --placement in-order --record-size 64
    time_call "$@" --input lognormal --goal thin -k "$half"
}

say_origin() {
    if [[ $launcher == smpi* ]]; then echo "Times are SIMULATED ($launcher)."; else echo "Times are measured."; fi
}

if [[ -n $gathers$snapshots$resample ]]; then
    for count in $nodes; do
        for sample_size in $gathers; do time_call gathers "$count" --mode gather -k "$sample_size"; done
        for sample_size in $snapshots; do
            for size in $weak; do
                time_call snapshots "$count" --mode snapshot -k "$sample_size" -b "$size" ${reuse:+--reuse}
            done
        done
        for size in $resample; do time_resampling "$count" "$size"; done
    done
    say_origin
    for name in gathers snapshots; do
        if [[ -n ${!name} && -s $out/$name.csv ]]; then report "$out/$name.csv" "$name"; fi
    done
    if [[ -n $resample && -s $out/resampling.csv ]]; then report "$out/resampling.csv" resampling resampling_time; fi
    exit
fi

for size in $weak; do scale weak "$size"; done
for size in $strong; do scale strong "$size"; done
if [[ -n $nodes && -n $k && -n $weak ]]; then
    for age in $other_histories; do
        for method in $methods; do
            run history "$age" "$method" "${nodes##* }" "${weak%% *}" "${k##* }" --history "$age" \
                --batches "$(timed_batches $((${nodes##* } * ranks_per_node)) "${weak%% *}")"
        done
    done
fi
for count in $from_empty; do
    for sample_size in $k; do
        run first 100000 auto "$count" 100000 "$sample_size" --batches 1
        for method in $methods; do
            run empty 100000 "$method" "$count" 100000 "$sample_size" --batches "$empty_batches"
        done
    done
done
[[ -s $csv ]] || die "the options leave nothing to run"

{
    say_origin
    report "$csv" batch_times histories auto_behind depths insertions steady_insertions \
        weak_time weak_speedup strong_speedup strong_rate phases
} | tee "$out/tables.md"
say "results are in $out"
