#!/usr/bin/env bash
# The core on other processors, under qemu: a bare-metal program for a Cortex-M4, and the core's tests on aarch64.
# Debian's Rust compiles the standard library from source, so no target has to come from rustup.
# Arguments go to the aarch64 run of `cargo test`.
source "$(dirname "$0")/../../scripts/common.sh"
source scripts/packages.sh

for package in rustc-web cargo-web rust-web-src rust-web-clippy; do need "$package" dpkg-query -L "$package"; done
need binutils-arm-none-eabi have arm-none-eabi-ld
need "gcc-aarch64-linux-gnu libc6-dev-arm64-cross" aarch64-linux-gnu-gcc -E -include stdio.h -xc /dev/null
need qemu-user have qemu-aarch64
install_missing

export CARGO_TARGET_DIR=$BUILD/targets
# Debian's tools come first for this one command only: rustup's have the same names and stay the default.
debian() { PATH=/usr/bin:$PATH RUSTC_BOOTSTRAP=1 "$@"; }

# Its lock file is not kept: it starts as the workspace's, to get the same versions of all crates.
bare=(--manifest-path tests/targets/bare/Cargo.toml)
cp Cargo.lock tests/targets/bare
echo "==== thumbv7em-none-eabihf"
thumb=(--release --target thumbv7em-none-eabihf -Zbuild-std=core)
CARGO_TARGET_THUMBV7EM_NONE_EABIHF_LINKER=arm-none-eabi-ld debian cargo build "${bare[@]}" "${thumb[@]}"
CARGO_TARGET_DIR=$CARGO_TARGET_DIR/clippy \
    debian cargo-clippy clippy --quiet --no-deps "${bare[@]}" "${thumb[@]}" -- -D warnings
program=$CARGO_TARGET_DIR/thumbv7em-none-eabihf/release/bare
arm-none-eabi-size "$program"
timeout 60 qemu-arm "$program" >"$CARGO_TARGET_DIR/arm.out"
"$CARGO" run --quiet "${bare[@]}" >"$CARGO_TARGET_DIR/host.out"
[[ -s $CARGO_TARGET_DIR/arm.out ]]
cmp "$CARGO_TARGET_DIR"/{arm,host}.out
echo "It links without an allocator, and gives the same samples and copies as this machine."

echo "==== aarch64-unknown-linux-gnu"
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
qemu=(qemu-aarch64 -L /usr/aarch64-linux-gnu)
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER=${qemu[*]}
aarch64=(--locked --profile test --target aarch64-unknown-linux-gnu -Zbuild-std)
debian cargo build "${aarch64[@]}" -p tarn-ffi --no-default-features
program=$CARGO_TARGET_DIR/float_mode
aarch64-linux-gnu-gcc -std=c99 -Wall -Wextra -pedantic -Werror -I include tests/targets/float_mode.c -o "$program" \
    "$CARGO_TARGET_DIR/aarch64-unknown-linux-gnu/debug/libtarn.a" "${system_libs[@]}"
"${qemu[@]}" "$program"
debian cargo test "${aarch64[@]}" -p tarn-core --tests --no-fail-fast "$@"
