#!/usr/bin/env bash
# Packs the committed tree and every crate that it needs into $BUILD/tarn-VERSION.tar.gz.
source "$(dirname "$0")/common.sh"

[[ -e .git ]] || die "make dist needs a git checkout"
git diff --quiet HEAD || say "uncommitted changes are left out"
name=tarn-$version
tree=$(mktemp -d)
trap 'rm -rf "$tree"' EXIT

git archive --prefix="$name/" HEAD | tar -x -C "$tree"
(
    cd "$tree/$name"
    "$CARGO" vendor --locked --quiet --respect-source-config --sync core/fuzz/Cargo.toml vendor >/dev/null
    mkdir -p .cargo
    cat >>.cargo/config.toml <<'TOML'
[source.crates-io]
replace-with = "vendored"

[source.vendored]
directory = "vendor"
TOML
)
pack "$tree" "$name"
