#!/usr/bin/env bash
# Times frames by threads, by offers and from grids on this machine, and looks for cliffs: orders of the weights, and
# sizes of a load or an absorb, that take much longer than others. Writes frames.csv, cliffs.csv and loads.csv, and
# prints their tables.
#
# Usage: experiments/frames.sh [OPTION VALUE]...
#   --out DIRECTORY       default: build/performance
#   --runs N              of each case, interleaved, 3
#   --parts LIST          "threads offers grids cliffs loads"
#   --threads LIST        "1 2 8 64"
#   --shapes LIST         of the weights in the part cliffs, "equal uniform lognormal pareto giants zeros shock"
#   --k N                 in place of the sizes that each part has
#   --release PREFIX      for maintainers: an earlier release for this MPI takes turns with the checkout, in all parts
#                         but grids. The tables then compare the two, from further files in DIRECTORY/both.
# shellcheck source=experiments/common.sh
source "$(dirname "$0")/common.sh"

known="threads offers grids cliffs loads"
out=$root/build/performance runs=3 parts=$known threads="1 2 8 64" k='' release=''
shapes="equal uniform lognormal pareto giants zeros shock"
parse_options "out runs parts threads shapes k release" "$@"
runs=$(counts --runs "$runs")
threads=$(counts --threads "$threads")
k=$(counts --k "$k")
for part in $parts; do [[ " $known " == *" $part "* ]] || die "--parts takes some of: $known"; done
[[ -z $release || -f $release/lib/libtarn.a ]] || die "--release takes the PREFIX of an installed Tarn"
use_local_mpi
export OMPI_MCA_hwloc_base_binding_policy=none HYDRA_BINDING=none # a rank's threads need all cores
build_cbench
[[ -z $release ]] || build_cbench_for_release "$release"
mkdir -p "$out/both"
rm -f "$out"/both/{frames,cliffs,loads}.csv

# measure FILE CBENCH_OPTION...
measure() {
    local program programs=new
    if [[ -n $release && $part != grids ]]; then programs=$(in_turn "$run"); fi
    for program in $programs; do
        record "$out/both/$1.csv" run,program "$run,$program" \
            mpi_run 1 "$(cbench_of "$program")" --csv --seed "$run" ${k:+-k $((k))} "${@:2}"
    done
}

frames() {
    local keys
    for keys in jump id; do measure frames --mode frame --keys $keys "$@"; done
}

part_threads() {
    local count
    for count in $threads; do frames --way threads --threads "$count" -n 3; done
}

# Five doubles: two coordinates and three fields.
part_offers() { frames --way offers -n 51 && frames --way offers -n 51 --payload-size 40; }

part_grids() { frames --way grid && frames --way grid --dimensions 3; }

part_cliffs() {
    local shape
    for shape in $shapes; do measure cliffs --mode cliffs --shape "$shape" -n 2; done
}

# The first call at a size may get memory that the host has never touched, so a run is the median of three.
part_loads() { measure loads --mode load -n 3; }

for ((run = 1; run <= runs; run++)); do
    say "run $run of $((runs))"
    for part in $parts; do "part_$part"; done
done

# tables FILE TABLE...: leaves the checkout's own rows in DIRECTORY.
tables() {
    [[ -f $out/both/$1.csv ]] || return 0
    grep -v ',old,' "$out/both/$1.csv" >"$out/$1.csv"
    if [[ -n $release ]]; then report "$out/both/$1.csv" "$1_against_release"; else report "$out/$1.csv" "${@:2}"; fi
}
{
    describe_machine $((runs))
    tables frames threaded_frames frames
    tables cliffs cliffs
    tables loads loads
} | tee "$out/frames.md"
