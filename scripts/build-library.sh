#!/usr/bin/env bash
# Builds libtarn.a and libtarn.so in $BUILD/lib, and copies the headers to $BUILD/include. First cargo's archive is
# sealed into the one object $BUILD/tarn.o; then both libraries are made of that.
# With --check it only says what is missing.
source "$(dirname "$0")/common.sh"
source scripts/toolchain.sh

# Not cargo's usual directory: only here is it known which MPI the cached mpi-sys belongs to.
cargo_dir=${TARN_CARGO_DIR:-$BUILD/cargo}
if [[ $BUILD_TYPE == release ]]; then profile=release; else profile=dev; fi
cargo_options=(--locked --profile "$profile" --target-dir "$cargo_dir")
object=$BUILD/tarn.o

# Prints why mpi-sys cannot be built, or nothing.
mpi_sys_obstacle() {
    if ! mpi_works; then
        echo "'$MPICC' cannot build an MPI program"
    elif ! "$MPICC" -show &>/dev/null; then
        echo "'$MPICC' does not answer -show"
    elif ! have_libclang; then
        echo "libclang was not found"
    fi
}

compile() {
    "$CARGO" rustc "${cargo_options[@]}" -p tarn-ffi --crate-type staticlib "$@" \
        --message-format json-render-diagnostics >"$BUILD/cargo.json"
}

# Only cargo knows the place: a target in its environment or its configuration adds a directory.
compiled_archive() { grep -o '"[^"]*/libtarn\.a"' "$BUILD/cargo.json" | tail -n 1 | tr -d '"'; }

# mpi-sys does not notice another MPI by itself, and it lets these two variables overrule MPICC.
compile_with_mpi_sys() (
    stamp=$cargo_dir/mpi-$profile${CARGO_BUILD_TARGET:+-$CARGO_BUILD_TARGET}
    identity=$(mpi_identity)
    unset MPI_PKG_CONFIG CRAY_MPICH_DIR
    unset CFLAGS # its table of MPI constants is not strict C, and -flto would hide it from the linker
    if [[ -f $stamp ]] && ! is_current "$stamp" "$identity"; then
        "$CARGO" clean "${cargo_options[@]}" --quiet -p mpi-sys || exit
    fi
    mkdir -p "$cargo_dir" && echo "$identity" >"$stamp"
    MPICC=$MPICC compile
)

# symbols FILE: prints the binding, section and name of each. The last two are counted from the end of the line,
# because on some processors notes such as [<localentry>: 8] come before them.
symbols() { readelf -sW "$1" | awk '$1 ~ /^[0-9]+:$/ && NF > 7 { print $5, $(NF - 1), $NF }'; }

# Cargo's archive exports all of Rust's runtime and its own sqrt, floor and fmod, which would displace the host's. So
# it is linked into one object in which only the API is global. Section groups are dissolved, or the host's linker
# would drop ours in favour of another Rust library's.
seal() {
    local archive=$1 api imports
    mapfile -t api < <(symbols "$archive" | awk '$1 == "GLOBAL" && $2 != "UND" && $3 ~ /^tarn_/ { print $3 }')
    ((${#api[@]})) || die "readelf finds no function of Tarn in '$archive'"
    "$ld" -r --gc-sections --force-group-allocation "${api[@]/#/--undefined=}" "$archive" -o "$object"
    # ld keeps the imports of the code that it dropped, and turns weak ones into required ones, which libc may lack.
    mapfile -t imports < <(symbols "$object" | awk '$2 == "UND" { print $3 }')
    "$objcopy" "${api[@]/#/--keep-global-symbol=}" "${imports[@]/#/--strip-unneeded-symbol=}" \
        --remove-section=.llvmbc --remove-section=.llvmcmd "$object"
    if [[ $BUILD_TYPE == release ]]; then "$objcopy" --strip-debug "$object"; fi
}

object_is_current() {
    [[ -f $object ]] && is_current "$BUILD/object.stamp" "$object_state" || return 1
    [[ $MPI_SYS != yes ]] || uses_mpi_sys || return 1
    # `sudo make install` has no Rust or another one, and must take what its caller built.
    [[ ! -O $object || -n $(rust_obstacle) ]] || is_current "$BUILD/rust.stamp" "$(rust_identity)"
}

build_object() {
    rm -f "$BUILD/object.stamp"
    if [[ -z $obstacle ]] && ! compile_with_mpi_sys; then
        [[ $MPI_SYS == auto ]] || exit 1
        obstacle="the build with it failed"
    fi
    if [[ -z $obstacle ]]; then
        mpi_sys=yes summary="for the MPI of $(command -v "$MPICC")"
    else
        compile --no-default-features
        mpi_sys=no summary="without mpi-sys ($obstacle); it works with any MPI through tarn_mpi.h"
    fi
    seal "$(compiled_archive)"
    echo "$mpi_sys" >"$BUILD/mpi-sys"
    rust_identity >"$BUILD/rust.stamp"
    echo "$object_state" >"$BUILD/object.stamp"
    say "built libtarn $version $summary"
}

link_libraries() {
    local linker=("${cc[@]}") state
    if uses_mpi_sys; then linker=("$MPICC"); fi
    state=$(fingerprint "$object_state ${LDFLAGS:-} $(cksum <"$object")" scripts/exports.map)
    if is_current "$BUILD/library.stamp" "$state" && [[ -f $BUILD/lib/libtarn.a && -f $BUILD/lib/libtarn.so ]]; then
        return
    fi
    rm -f "$BUILD"/{library.stamp,lib/libtarn.*}
    ar rcsD "$BUILD/lib/libtarn.a" "$object"
    link_shared "$BUILD/lib" "${linker[@]}" -Wl,--as-needed "$object" "${ldflags[@]}"
    echo "$state" >"$BUILD/library.stamp"
}

require_c_tools
case ${MPI_SYS:=auto} in
    auto | yes) obstacle=$(mpi_sys_obstacle) ;;
    no) obstacle="MPI_SYS is no" ;;
    *) die "MPI_SYS is '$MPI_SYS', but must be auto, yes or no" ;;
esac
[[ $MPI_SYS != yes || -z $obstacle ]] || die "MPI_SYS is yes, but $obstacle"

settings="$BUILD_TYPE $(cc_identity) ${RUSTFLAGS:-} $([[ -n $obstacle ]] || mpi_identity)"
object_state=$(fingerprint "$settings" Cargo.{toml,lock} {core,mpi,ffi}/{Cargo.toml,src} \
    scripts/{common,toolchain,build-library}.sh)
if object_is_current; then stale=false; else stale=true; fi
if $stale; then require_rust_tools; fi
if [[ ${1:-} == --check ]]; then exit 0; fi

mkdir -p "$BUILD/lib" "$BUILD/include"
for header in include/*; do
    cmp -s "$header" "$BUILD/$header" || cp "$header" "$BUILD/$header"
done
if $stale; then build_object; fi
link_libraries
