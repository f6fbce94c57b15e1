#!/usr/bin/env bash
# Checks with cargo-semver-checks that the crates still offer all of the Rust API of each release. The tool is installed
# once, in TARN_TOOLS or $BUILD/tools.
source "$(dirname "$0")/common.sh"

releases=(7a99168 90e4472) # 0.1.0 and 0.2.0, the oldest first
tool_version=0.51.0 # it must know the rustdoc format of the Rust in use
tools=${TARN_TOOLS:-$BUILD/tools}/semver-checks-$tool_version
work=$BUILD/semver

for release in "${releases[@]}"; do
    if ! git cat-file -e "$release^{commit}" 2>/dev/null; then
        say "SKIPPED: this is a source archive or a shallow clone, and the Rust API check needs commit $release"
        exit 77 # which test.sh shows as skipped
    fi
done

# Without optimization, as the check takes seconds and the build minutes. The tool's own dev profile optimizes.
if [[ ! -x $tools/bin/cargo-semver-checks ]]; then
    say "building cargo-semver-checks $tool_version"
    CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_PROFILE_RELEASE_LTO=off CARGO_PROFILE_RELEASE_CODEGEN_UNITS=4 \
        "$CARGO" install --quiet --locked --root "$tools" "cargo-semver-checks@$tool_version"
fi

# check CRATE OLD NEW. By its version numbers 0.2 may break 0.1, but Tarn promises not to. `internals` is not covered.
check() {
    CARGO_TARGET_DIR=$work/target "$tools/bin/cargo-semver-checks" semver-checks --package "$1" \
        --baseline-root "$2" --manifest-path "$3/Cargo.toml" --release-type minor --default-features
}

for release in "${releases[@]}"; do
    rm -rf "${work:?}/$release" && mkdir -p "$work/$release"
    # Only those that the release has.
    mapfile -t paths < <(git ls-tree --name-only "$release" Cargo.toml Cargo.lock core mpi ffi)
    git archive "$release" "${paths[@]}" | tar -x -C "$work/$release"
    check tarn-core "$work/$release" "$root"
    if [[ -d $work/$release/mpi ]]; then check tarn-mpi "$work/$release" "$root"; fi
done

# The other way round, all that was added since the oldest release counts as removed.
if check tarn-core "$root" "$work/${releases[0]}" &>"$work/reversed.log" ||
    ! grep -q '^--- failure' "$work/reversed.log"; then
    cat "$work/reversed.log"
    die "cargo-semver-checks did not notice a removed API"
fi
