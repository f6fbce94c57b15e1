#!/usr/bin/env bash
# fortran-source.sh DIRECTORY: writes the source of the Fortran module there, as tarn.f90 and tarn_glue.c.
# Compiling them needs nothing but Tarn's headers; docs/fortran.md has the line. tarn_particles.inc is for programs.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
out=${1:?must name a directory}
read -ra cc <<<"${CC:-cc}"

mkdir -p "$out"
"${cc[@]}" -E -dD "$root/include/tarn.h" | awk -f "$root/ffi/fortran/header.awk" >"$out/header.inc"
expand() {
    awk -v top="$1" -v templates="$root/ffi/fortran/module" -v generated="$out" -f "$root/ffi/fortran/expand.awk"
}
expand tarn.inc >"$out/tarn.f90"
expand tarn_particles.inc >"$out/tarn_particles.inc"
rm "$out/header.inc"

# The glue's own headers come first, each after those that it needs, in place of the lines that include them.
glue=$root/ffi/fortran/glue
{
    echo "/* Generated from ffi/fortran/glue. */"
    sed -E '/^#include "(array|floats|payloads|records|block|batch|resampler)\.h"/d' \
        "$glue"/{array,floats,payloads,records,block,batch,resampler}.h "$glue"/*.c
} >"$out/tarn_glue.c"
