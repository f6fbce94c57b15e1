#!/usr/bin/env bash
# Packs $BUILD/tarn-VERSION-PROCESSOR-linux.tar.gz: an install that works wherever it is unpacked, with any MPI.
source "$(dirname "$0")/common.sh"

glibc=2.28 # that of RHEL 8 and its kin
processor=$(uname -m)
name=tarn-$version-$processor-linux
work=$BUILD/binary-dist
top=$work/$name
zig=("$(scripts/python-env.sh ziglang)/python" -m ziglang)

# Flags such as target-cpu=native would tie the library to this machine.
unset RUSTFLAGS CARGO_ENCODED_RUSTFLAGS CARGO_BUILD_TARGET LDFLAGS MAKEFLAGS
rm -rf "$top"
make --no-print-directory install BUILD="$work/build" PREFIX="$top" DESTDIR= LIBDIR=lib \
    BUILD_TYPE=release MPI_SYS=no FC=no

# The system's linker asks for the newest version of each function of glibc. Zig's can link for an older glibc, and
# fails if the library uses a function that is not in it. Unwinding is left to the site's libgcc_s, as in other builds.
rm "$top"/lib/libtarn.so*
ZIG_GLOBAL_CACHE_DIR=$work/zig ZIG_LOCAL_CACHE_DIR=$work/zig link_shared "$top/lib" \
    "${zig[@]}" cc -target "$processor-linux-gnu.$glibc" -O2 -s "$work/build/tarn.o" \
    "$("${cc[@]}" -print-file-name=libgcc_s.so.1)"

# A compiled module would suit only one compiler.
CC=$CC scripts/fortran-source.sh "$top/share/tarn/fortran"

# shellcheck disable=SC2016 # pkg-config expands this
sed -i '1s|.*|prefix=${pcfiledir}/../..|' "$top/lib/pkgconfig/tarn.pc"
pack "$work" "$name"
