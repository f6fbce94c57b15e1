#!/usr/bin/env bash
# Runs clang-tidy on the C and C++ that users get: headers, glue code, cbench, examples and experiments.
source "$(dirname "$0")/common.sh"
source scripts/sources.sh

# Other projects' headers count as the system's, so that they are not checked.
read -ra foreign < <({ "$MPICC" -show && pkg-config --cflags hdf5-openmpi; } | grep -oE -- '-I\S+' | xargs)
flags=(-Iinclude "${foreign[@]/#-I/-isystem}" -isystem /usr/include/smpi -DOMPI_SKIP_MPICXX)

# The analyzer's default of 225,000 steps for each function would take a minute.
flags+=(-Xclang -analyzer-config -Xclang max-nodes=10000)

# tidy STANDARD [OPTION...]: the files named on standard input.
tidy() {
    xargs -P "$(nproc)" -I {} clang-tidy --quiet {} -- "-std=$1" "${@:2}" "${flags[@]}" 2>&1 |
        sed '/ warnings\? generated\.$/d'
}

status=0
{ sources '*.c' | grep -vE '^\./(tests|cbench/test|ffi/python/native)/' && printf '%s\n' include/*.h; } |
    tidy gnu11 || status=1
# The Python package has an mpi.h of its own.
sources '*.c' | grep '^\./ffi/python/native/' | tidy gnu11 -Iffi/python/native || status=1
# A template is only checked where it is used.
{ sources '*.cpp' | sed '/^\.\/tests\//d' && printf '%s\n' tests/cpp/{views,templates}.cpp; } | tidy c++17 || status=1
exit "$status"
