# shellcheck shell=bash disable=SC2154
# tarn-core as a crate.

# The Rust tests have compiled the dependencies there already.
workspace_target=${CARGO_TARGET_DIR:-$root/target}

test_rust_cargo_package() {
    use callbacks
    git clone --quiet "$(repository_url)" checkout
    cargo package --locked --manifest-path checkout/core/Cargo.toml --target-dir "$workspace_target"
    tar -tf "$workspace_target/package/tarn-core-$(pkg-config --modversion tarn).crate" >contents
    grep LICENSE-MIT contents
    grep LICENSE-APACHE contents
}

test_rust_dependency_on_a_git_url_and_stored_programs() {
    cargo new --quiet --vcs none user
    cp "$programs/user.rs" user/src/main.rs
    echo "tarn-core = { git = \"$(repository_url)\" }" >>user/Cargo.toml
    # The same versions as in the workspace, so that a new release of some crate cannot change the result.
    cp "$root/Cargo.lock" user
    cargo clippy --manifest-path user/Cargo.toml --target-dir "$workspace_target" -- -D warnings
    says "^sampled" cargo run --manifest-path user/Cargo.toml --target-dir "$workspace_target"
    local program
    for program in "$root"/tests/compat/*/program.rs; do
        cp "$program" user/src/main.rs
        says "^all calls work" cargo run --manifest-path user/Cargo.toml --target-dir "$workspace_target"
    done
}
