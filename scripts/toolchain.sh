# shellcheck shell=bash disable=SC2154
# Sourced after common.sh: finds the tools that build the library, and says what is wrong with them.

# A cross compiler knows where its own binutils are.
binutil() {
    local path
    if path=$("${cc[@]}" -print-prog-name="$1" 2>/dev/null) && have "$path"; then echo "$path"; else echo "$1"; fi
}

# Plain ld may be gold, lld or mold, which cannot all seal the library.
ld=$(binutil ld.bfd)
have "$ld" || ld=$(binutil ld)
objcopy=$(binutil objcopy)

# Cargo looks for rustc in PATH, even if CARGO names one from elsewhere.
rustc=${RUSTC:-${CARGO_BUILD_RUSTC:-rustc}}
if [[ $rustc == rustc && $CARGO == */* ]] && ! have rustc; then
    rustc=${CARGO%/*}/rustc
    export RUSTC=$rustc
fi

# Prints why Rust cannot compile Tarn, or nothing.
rust_obstacle() {
    local needed tool found
    needed=$(workspace_field rust-version)
    for tool in "$CARGO" "$rustc"; do
        if ! have "$tool"; then
            echo "'$tool' was not found" && return
        elif ! found=$("$tool" --version 2>/dev/null | awk 'NR == 1 { print $2 }'); then
            echo "'$tool --version' fails" && return
        elif [[ $(printf '%s\n' "$needed" "$found" | sort -V | sed -n 1p) != "$needed" ]]; then
            echo "'$tool' has version $found" && return
        fi
    done
}

# All that decides what cargo makes of the same sources, but for RUSTFLAGS and the MPI.
rust_identity() {
    command -v "$CARGO"
    "$CARGO" --version
    "$rustc" --version --verbose
    env | grep -E '^(CARGO_(BUILD_TARGET|PROFILE_.*|.*_RUSTFLAGS)|RUSTC_.*WRAPPER)=' | LC_ALL=C sort || true
}

require_c_tools() {
    local tool
    echo 'int main(void) { return 0; }' >"$BUILD/probe.c"
    "${cc[@]}" "$BUILD/probe.c" "${ldflags[@]}" -o "$BUILD/probe" ||
        die "a C compiler is needed, but '$CC${LDFLAGS:+ $LDFLAGS}' cannot build a program. Set CC and LDFLAGS."
    rm -f "$BUILD"/probe{,.c}
    for tool in "$ld" "$objcopy" readelf ar; do
        have "$tool" || die "GNU binutils are needed, but '$tool' was not found"
    done
}

# Takes an empty crate the way that the library will go.
require_rust_tools() {
    local obstacle probe=$BUILD/probe.o target=${CARGO_BUILD_TARGET:-}
    obstacle=$(rust_obstacle)
    [[ -z $obstacle ]] || die "Rust $(workspace_field rust-version) or later is needed, but $obstacle. Install Rust" \
        "(https://rustup.rs), set CARGO, or use Tarn's binary archive. Before 'sudo make install', run 'make' as" \
        "yourself with the same variables."
    [[ $("$ld" --help) == *--force-group-allocation* ]] || die "GNU ld 2.29 or later is needed, which '$ld' is not"
    [[ -z $target || $target == *-linux-* ]] || die "CARGO_BUILD_TARGET is '$target', but must be a Linux target"
    "$rustc" ${target:+--target "$target"} --crate-type lib --emit obj -o "$probe" - </dev/null ||
        die "'$rustc' cannot compile for ${target:-this machine}"
    "$ld" -r "$probe" -o "$probe.linked" ||
        die "'$CC' is for another processor than Rust's target ${target:-(this machine)}. Set CC or CARGO_BUILD_TARGET."
    rm -f "$probe"{,.linked}
}
