# shellcheck shell=bash
# Sourced by the experiments: builds cbench, and collects its CSV.
#
# Reads TARN_PREFIX (an installed Tarn; default: build the checkout), BUILD_DIR (scratch space), MPICC and MPIRUN.
set -euo pipefail
export LC_ALL=C

experiments=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
root=${experiments%/*}
mkdir -p "${BUILD_DIR:=$root/build/experiments}"

say() { echo "${0##*/}: $*" >&2; }
die() { say "$@" && exit 2; }
need() { command -v "$1" >/dev/null || die "$1 was not found${2:+ ($2)}"; }

# Prints the comment at the top of the running script.
usage() { sed -n '2,/^[^#]/s/^# \{0,1\}//p' "$0"; }

# parse_options "NAME..." ARGUMENT...: for each --some-name VALUE, sets the variable some_name.
parse_options() {
    local known=" $1 " name
    shift
    while (($#)); do
        case $1 in -h | --help) usage && exit ;; esac
        name=${1#--} && name=${name//-/_}
        [[ $1 == --* && $known == *" $name "* ]] || die "unknown option '$1' (see --help)"
        (($# > 1)) || die "$1 needs a value"
        printf -v "$name" %s "$2"
        shift 2
    done
}

# counts OPTION WORDS: prints whole numbers such as 1e5 in plain digits, and refuses anything else.
counts() {
    local word
    for word in $2; do
        [[ $word =~ ^[1-9][0-9]{0,11}(e[0-9])?$ ]] || die "$1 takes whole numbers above 0, not '$word'"
        printf '%.0f ' "$word"
    done
}

# link_with_tarn PREFIX OUTPUT COMPILER ARGUMENT...: keeps an output that was made in just this way from these files.
link_with_tarn() {
    local state
    state=$(
        echo "$*"
        "$3" -show 2>&1 || true # the compiler and the MPI behind a wrapper, if it tells
        cksum "$1"/include/*.h "$1/lib/libtarn.a" "$root"/cbench/*.[ch] "$experiments"/smpi/*.[ch]
    )
    if [[ -x $2 && -f $2.state && $(<"$2.state") == "$state" ]]; then return; fi
    "${@:3}" -O2 -I "$1/include" -o "$2" "$1/lib/libtarn.a" -lpthread -ldl -lm && echo "$state" >"$2.state"
}

# Sets $library to the prefix of the Tarn that is timed.
use_library() {
    library=${TARN_PREFIX:-$root/build}
    [[ -n ${TARN_PREFIX:-} ]] || make -sC "$root" library BUILD=build
}

# Sets $cbench.
build_cbench() {
    cbench=$BUILD_DIR/cbench
    use_library
    link_with_tarn "$library" "$cbench" "${MPICC:-mpicc}" "$root"/cbench/*.c
}

functions_in() { grep -ohE '\btarn_[a-z0-9_]+\(' "$@" | tr -d '(' | sort -u; }

# build_cbench_for_release PREFIX: builds today's cbench for the release. It gets today's tarn.h, since a library
# accepts longer structs whose new fields are 0. A function that the release lacks is a trap. Only the offers get
# the release's own header, whose guard then keeps today's out.
build_cbench_for_release() {
    local release folder=$BUILD_DIR/release
    release=$(realpath "$1")
    mkdir -p "$folder/include" "$folder/lib"
    cp "$root"/include/*.h "$folder/include"
    cp "$release/include/tarn_mpi.h" "$folder/include"
    grep -q tarn_resampler_init "$folder/include/tarn_mpi.h" ||
        echo '#define tarn_resampler_init(...) (__builtin_trap(), 0)' >>"$folder/include/tarn_mpi.h"
    ln -sf "$release/lib/libtarn.a" "$folder/lib"
    comm -23 <(functions_in "$root/include/tarn.h") <(functions_in "$release/include/tarn.h") |
        sed 's/.*/void &(void) { __builtin_trap(); }/' >"$folder/missing.c"
    local source sources=("$folder/missing.c")
    for source in "$root"/cbench/*.c; do
        if [[ $source == */offers.c ]] && grep -q 'tarn_offer(' "$release/include/tarn.h"; then
            printf '#include "%s"\n' "$release/include/tarn.h" "$source" >"$folder/offers.c"
            source=$folder/offers.c
        fi
        sources+=("$source")
    done
    link_with_tarn "$folder" "$(cbench_of old)" "$MPICC" "${sources[@]}"
}

# cbench_of new|old: the program for the checkout, or for the release.
cbench_of() { if [[ $1 == old ]]; then echo "$cbench-release"; else echo "$cbench"; fi; }

# in_turn RUN: the two programs, in an order such that neither always runs in the other's wake.
in_turn() { if (($1 % 2)); then echo old new; else echo new old; fi; }

# For timings on this machine. The tests' settings suit crowded cores; these give each rank a core, and let it spin.
use_local_mpi() {
    # shellcheck source=scripts/mpi-env.sh
    source "$root/scripts/mpi-env.sh"
    export OMPI_MCA_hwloc_base_binding_policy=core OMPI_MCA_mpi_yield_when_idle=0 HYDRA_BINDING=core
}

# each_snapshot SIZES COMMAND: calls it with n and k, for samples of 1% and 10% of each size.
each_snapshot() {
    local n
    for n in $1; do
        "$2" "$n" $((n / 100))
        "$2" "$n" $((n / 10))
    done
}

# frames_for N: how many snapshots of N items one run times. Short ones need more for a steady median.
frames_for() { echo $((3 + 3000000 / $1)); }

# record FILE COLUMNS VALUES COMMAND...: appends the CSV that the command prints, with further columns in front.
record() {
    local output
    output=$("${@:4}") || { echo "$output" >&2 && die "failed: ${*:4}"; }
    [[ -s $1 ]] || echo "$2,${output%%$'\n'*}" >"$1"
    awk -v values="$3" 'NR > 1 { print values "," $0 }' <<<"$output" >>"$1"
}

# column_of NAME: that column of the CSV on standard input.
column_of() { awk -F , -v name="$1" 'NR == 1 { while ($++i != name) if (i > NF) exit 1; next } { print $i }'; }

# report CSV NAME...: prints those tables of report.py, and writes those figures beside the file.
report() {
    local bin
    bin=$("$root/scripts/python-env.sh" pandas matplotlib) ||
        die "$1 is complete, but its tables need Python. Elsewhere, run: python3 experiments/report.py show $*"
    "$bin/python" "$experiments/report.py" show "$@"
}

describe_machine() {
    echo "$(sed -n '/^model name/{s/.*: //p;q;}' /proc/cpuinfo), $(getconf _NPROCESSORS_ONLN) cores;" \
        "$("$MPIRUN" --version | sed -n 1p); medians of $1 runs."
}
