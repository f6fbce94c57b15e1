#!/usr/bin/env bash
# fortran-source.sh DIRECTORY: writes the source of the Fortran module there, as tarn.f90 and tarn_glue.c.
# Compiling them needs nothing but Tarn's headers; docs/fortran.md has the line.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
out=${1:?must name a directory}
read -ra cc <<<"${CC:-cc}"

mkdir -p "$out"
"${cc[@]}" -E -dD "$root/include/tarn.h" | awk -f "$root/ffi/fortran/header.awk" >"$out/header.inc"
awk -v templates="$root/ffi/fortran/module" -v generated="$out" -f "$root/ffi/fortran/expand.awk" >"$out/tarn.f90"
rm "$out/header.inc"

# The glue's own headers come first, each after those that it needs, in place of the lines that include them.
glue=$root/ffi/fortran/glue
{
    echo "/* Generated from ffi/fortran/glue. */"
    sed -E '/^#include "(array|payloads|records|batch)\.h"/d' "$glue"/{array,payloads,records,batch}.h "$glue"/*.c
} >"$out/tarn_glue.c"
