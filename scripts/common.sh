# shellcheck shell=bash disable=SC2034
# Sourced by the build scripts: the settings that they share, and a few helpers. Leaves the shell in the source root.
set -euo pipefail

say() { echo "tarn: $*" >&2; }
die() { say "$@" && exit 1; }
have() { command -v "$1" >/dev/null; }

# These come first, as the bash 3.2 of macOS cannot run the rest.
[[ $(uname -s) == Linux ]] || die "the C library builds only on Linux, and this is $(uname -s). Use a Linux container."
bash_version=$((BASH_VERSINFO[0] * 100 + BASH_VERSINFO[1]))
((bash_version >= 402)) || die "bash 4.2 or later is needed, and this is $BASH_VERSION"
# Before 4.4, bash takes an empty array for an unset variable.
((bash_version >= 404)) || set +u

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
cd "$root"
workspace_field() { sed -n "/^\[workspace\.package\]/,/^\[/s/^$1 = \"\(.*\)\"/\1/p" Cargo.toml; }
version=$(workspace_field version)

# No release breaks the ABI, so the soname does not follow the version.
soname=libtarn.so.0
# What Rust's standard library needs from the system.
system_libs=(-lpthread -ldl -lm)

mkdir -p "${BUILD:=build}"
BUILD=$(cd "$BUILD" && pwd)
: "${MPICC:=mpicc}" "${CC:=cc}" "${CARGO:=cargo}"
read -ra cc <<<"$CC"
read -ra cflags <<<"${CFLAGS:-}"
read -ra ldflags <<<"${LDFLAGS:-}"
case ${BUILD_TYPE:=release} in
    release) optimize=(-O2) ;;
    debug) optimize=(-O0 -g) ;;
    *) die "BUILD_TYPE is '$BUILD_TYPE', but must be release or debug" ;;
esac

# A wrapper may be installed without the headers and libraries behind it.
mpi_works() {
    local probe status=0
    probe=$(mktemp -d)
    "$MPICC" scripts/mpi-probe.c -o "$probe/mpi" &>/dev/null || status=1
    rm -r "$probe"
    return "$status"
}

# Looks where bindgen does.
have_libclang() {
    local directories directory
    IFS=: read -ra directories <<<"${LD_LIBRARY_PATH:-}:$(llvm-config --libdir 2>/dev/null || true)"
    if [[ -n ${LIBCLANG_PATH:-} ]]; then
        [[ -e $LIBCLANG_PATH ]]
        return
    fi
    for directory in "${directories[@]}" /usr/{,local/}lib*{,/*,/llvm*/lib*} /usr/local/llvm*/lib*; do
        if compgen -G "$directory/libclang[.-][s0-9]*" >/dev/null; then return 0; fi
    done
    return 1
}

# Loading another module changes what a compiler or wrapper does but not its name. Not all wrappers answer -show, but
# the preprocessor always tells which mpi.h it read.
cc_identity() { echo "$CC" && { "${cc[@]}" --version 2>/dev/null || true; } | sed -n 1p; }
mpi_identity() {
    "$MPICC" -show 2>/dev/null || true
    { "$MPICC" -E scripts/mpi-probe.c 2>/dev/null || echo "$MPICC"; } | cksum
}

# Staleness goes by content and settings, so `sudo make install` needs no cargo once `make` has run.
# fingerprint SETTINGS PATH...
fingerprint() {
    echo "$1"
    find "${@:2}" -type f -exec cksum {} + | LC_ALL=C sort | cksum
}

# is_current STAMP_FILE TEXT
is_current() { [[ -f $1 && $(<"$1") == "$2" ]]; }

uses_mpi_sys() { is_current "$BUILD/mpi-sys" yes; }

# link_shared DIRECTORY LINKER ARGUMENT...: libtarn.so under its three names.
link_shared() {
    "${@:2}" -shared -o "$1/libtarn.so.$version" -Wl,-soname,"$soname" -Wl,-z,defs,-z,relro,-z,now \
        -Wl,--version-script=scripts/exports.map -Wl,--as-needed "${system_libs[@]}"
    ln -sf "libtarn.so.$version" "$1/$soname"
    ln -sf "$soname" "$1/libtarn.so"
}

# link_program OUTPUT COMPILER ARGUMENT...: static, so that the program can be copied to where it runs.
link_program() {
    "${@:2}" "${optimize[@]}" "${cflags[@]}" -I include -o "$1" "$BUILD/lib/libtarn.a" "${ldflags[@]}" \
        "${system_libs[@]}"
}

# pack DIRECTORY NAME: the folder NAME in it becomes $BUILD/NAME.tar.gz, with no trace of who packed it or when.
pack() {
    local time=${SOURCE_DATE_EPOCH:-$(git log -1 --format=%ct 2>/dev/null || date +%s)}
    tar -c -C "$1" --sort=name --owner=0 --group=0 --numeric-owner --mtime="@$time" "$2" | gzip -n >"$BUILD/$2.tar.gz"
    say "wrote $BUILD/$2.tar.gz"
}
