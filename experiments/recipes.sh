#!/usr/bin/env bash
# Times the recipes of docs/recipes.md for the last N steps and for recent steps, on two ranks of this machine. Writes
# recipes.csv and prints its table.
#
# Usage: experiments/recipes.sh [OPTION VALUE]...
#   --out DIRECTORY       default: build/performance
#   --runs N              5
#   --items N             of a step on each rank, 1e5
# shellcheck source=experiments/common.sh
source "$(dirname "$0")/common.sh"

out=$root/build/performance runs=5 items=1e5
parse_options "out runs items" "$@"
runs=$(counts --runs "$runs")
items=$(counts --items "$items")
use_local_mpi
use_library
mkdir -p "$out"
csv=$out/recipes.csv
rm -f "$csv"

# Those two sections follow each other, and all their code is C.
sed -n '/^## The last N steps/,/^### What both cost/p' "$root/docs/recipes.md" |
    awk '/^```/ { inside = !inside; next } inside' >"$BUILD_DIR/recipes.inc"
rm -f "$BUILD_DIR/recipe_costs"
link_with_tarn "$library" "$BUILD_DIR/recipe_costs" "$MPICC" -I "$BUILD_DIR" "$experiments/recipe_costs.c"

for ((run = 1; run <= runs; run++)); do record "$csv" run "$run" mpi_run 2 "$BUILD_DIR/recipe_costs" $((items)); done
{ describe_machine $((runs)) && report "$csv" recipes; } | tee "$out/recipes.md"
