# shellcheck shell=bash disable=SC2154
# docs/recipes.md and docs/resampling.md. The programs around their code are in tests/recipes.

# recipe_works HEADING PROGRAM RANKS [PAGE]
recipe_works() {
    use openmpi
    local language=${2##*.} compiler=("$MPICC" -std=c99)
    if [[ $language == cpp ]]; then compiler=("$MPICXX" -std=c++17 -fopenmp); fi
    sed -n "/^## $1\$/,\$p" "$root/docs/${4:-recipes.md}" >section.md
    code_block section.md "$language" >recipe.inc
    "${compiler[@]}" -O1 "${strict[@]}" -I. "$root/tests/recipes/$2" "${tarn[@]}" -lm -o program
    OMP_NUM_THREADS=3 OMP_WAIT_POLICY=passive says "agrees with" mpi_run "$3" ./program
}

test_recipe_for_cells() { recipe_works "Atoms in cells" cells.c 2; }
test_recipe_for_threads() { recipe_works "Events in threads" threads.cpp 2; }
test_recipe_for_arrays() { recipe_works "Separate arrays" arrays.c 2; }
test_recipe_for_wide_ids() { recipe_works "IDs that fill 64 bits" wide_ids.c 2; }
test_recipe_for_thinning_again() { recipe_works "Inclusion in proportion to weight" thinning.c 2; }
test_recipe_for_the_last_steps() { recipe_works "The last N steps" window.c 2; }
test_recipe_for_recent_steps() { recipe_works "Favouring recent steps" decay.c 2; }
test_recipe_for_equalizing() { recipe_works "The two steps" equalize.c 2 resampling.md; }

test_recipe_for_a_floor() {
    recipe_works "A floor on the weights" floor.c 1
    diff <(grep '^| energy' output) <(grep '^| energy' section.md)
}
