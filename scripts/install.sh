#!/usr/bin/env bash
# Copies what was built to $DESTDIR$PREFIX, and writes the files for pkg-config and CMake.
# With --check it only says whether it could.
source "$(dirname "$0")/common.sh"
umask 022

prefix=${PREFIX:?must name a directory}
case $prefix in
    \~ | \~/*) prefix=$HOME${prefix#\~} ;; # only some shells expand PREFIX=~/dir
    /*) ;;
    *) prefix=$root/$prefix ;;
esac
prefix=${prefix%/}
libdir=${LIBDIR:-lib}
libdir=${libdir#"$prefix"/}
libdir=${libdir%/}
[[ $libdir != /* && $libdir != *..* ]] || die "LIBDIR is '$libdir', but must lie inside PREFIX, as lib64 does"
top=${DESTDIR:-}$prefix

for directory in "$top/include" "$top/$libdir"; do
    while [[ ! -e $directory ]]; do directory=$(dirname "$directory"); done
    [[ -d $directory && -w $directory ]] ||
        die "cannot install in '$directory'. Set PREFIX, or run 'make' as yourself and then 'sudo make install'."
done
if [[ ${1:-} == --check ]]; then exit 0; fi

# shellcheck disable=SC2016 # pkg-config expands this
if [[ $prefix == /usr ]]; then rpath=; else rpath=' -Wl,-rpath,${libdir}'; fi
declare -A values=(
    [VERSION]=$version [SYSTEM_LIBS]=${system_libs[*]} [MPI_SYS]=$(<"$BUILD/mpi-sys")
    [PREFIX]=${prefix// /\\ } [LIBDIR]=$libdir [RPATH]=$rpath
    [LIBDIR_TO_PREFIX]=$(sed -E 's,[^/]+,..,g' <<<"$libdir")
)

# fill TEMPLATE DIRECTORY: replaces each @NAME@.
fill() {
    local text name
    text=$(<"$1")
    shopt -u patsub_replacement 2>/dev/null || true # an & in a path is plain text
    for name in "${!values[@]}"; do text=${text//@$name@/${values[$name]}}; done
    printf '%s\n' "$text" >"$2/$(basename "$1" .in)"
}

mkdir -p "$top"/{include,share/doc/tarn} "$top/$libdir"/{pkgconfig,cmake/tarn}
install -m 644 "$BUILD"/include/* "$top/include"
install -m 644 "$BUILD"/lib/*.a "$top/$libdir"
install -m 755 "$BUILD/lib/libtarn.so.$version" "$top/$libdir"
cp -Pf "$BUILD"/lib/{"$soname",libtarn.so} "$top/$libdir"
install -m 644 LICENSE-* "$top/share/doc/tarn"
install -m 644 scripts/package/tarnTargets.cmake "$top/$libdir/cmake/tarn"
fill scripts/package/tarnConfig.cmake.in "$top/$libdir/cmake/tarn"
fill scripts/package/tarnConfigVersion.cmake.in "$top/$libdir/cmake/tarn"
fill scripts/package/tarn.pc.in "$top/$libdir/pkgconfig"
if [[ -f $BUILD/lib/libtarn_fortran.a ]]; then
    mkdir -p "$top/$libdir/tarn/fortran"
    install -m 644 "$BUILD"/include/tarn{.mod,_particles.inc} "$top/$libdir/tarn/fortran"
    fill scripts/package/tarn-fortran.pc.in "$top/$libdir/pkgconfig"
fi
say "installed in $top"
