# shellcheck shell=bash disable=SC2154
# The crates, as a user's crate outside the checkout depends on them. docs/rust.md. The programs are in tests/rust.

# The Rust tests compile the dependencies there too.
workspace_target=${CARGO_TARGET_DIR:-$root/target}
rust_programs=$scratch/rust-programs

# new_crate DIRECTORY: with the dependencies of the manual, and all programs but the stored ones.
new_crate() {
    cargo new --quiet --vcs none --lib "$1"
    : >"$1/src/lib.rs"
    code_block "$root/docs/rust.md" toml >>"$1/Cargo.toml"
    # The same versions as in the workspace, so that a new release of some crate cannot change the result.
    cp "$root/Cargo.lock" "$1"
    mkdir "$1/src/bin"
    cp "$root"/tests/rust/*.rs "$1/src/bin"
    code_block "$root/docs/rust.md" rust >"$1/src/bin/manual.rs"
}

# Builds all programs into $rust_programs, once, against what `cargo package` makes. That build also takes the place
# of the one by which cargo would verify the packages.
build_rust_programs() {
    use openmpi
    [[ ! -d $rust_programs ]] || return 0
    local version crate program name
    version=$(pkg-config --modversion tarn)
    git clone --quiet "$(repository_url)" checkout
    cargo package --locked --no-verify --manifest-path checkout/Cargo.toml -p tarn-core -p tarn-mpi
    new_crate user
    sed -i -E "s/^(tarn-[a-z]+) = .*/\1 = \"$version\"/" user/Cargo.toml
    echo '[patch.crates-io]' >>user/Cargo.toml
    mkdir -p "$scratch/crates"
    for crate in tarn-core tarn-mpi; do
        tar -xf "${CARGO_TARGET_DIR:-checkout/target}/package/$crate-$version.crate" -C "$scratch/crates"
        echo "$crate = { path = \"$scratch/crates/$crate-$version\" }" >>user/Cargo.toml
    done
    rm -rf checkout

    cp "$scratch/crates/tarn-mpi-$version/examples/particles.rs" user/src/bin
    for program in "$root"/tests/compat/*/program*.rs; do
        name=${program#"$root"/tests/compat/}
        cp "$program" "user/src/bin/$(tr ./ __ <<<"${name%.rs}").rs"
    done
    cargo build --manifest-path user/Cargo.toml --target-dir "$workspace_target"
    mkdir built
    for program in user/src/bin/*.rs; do mv "$workspace_target/debug/$(basename "$program" .rs)" built; done
    cp built/languages "$TEST_DIR/languages-rust" # for the tests of Python, which come later
    mv built "$rust_programs"
}

test_rust_packages_hold_what_crates_io_expects() {
    build_rust_programs
    local crate field
    for crate in "$scratch"/crates/tarn-{core,mpi}-*; do
        cmp "$root/LICENSE-MIT" "$crate/LICENSE-MIT"
        cmp "$root/LICENSE-APACHE" "$crate/LICENSE-APACHE"
        [[ -s $crate/README.md ]]
        for field in description documentation readme keywords categories license rust-version; do
            grep "^$field = " "$crate/Cargo.toml"
        done
    done
}

test_rust_dependency_on_a_git_url() {
    use openmpi
    new_crate user
    sed -i "s|file:///path/to/tarn|$(repository_url)|" user/Cargo.toml
    cargo clippy --manifest-path user/Cargo.toml --target-dir "$workspace_target" -- -D warnings
}

test_rust_c_library_needs_no_rsmpi() {
    cargo tree --locked --manifest-path "$root/ffi/Cargo.toml" --edges normal,build --prefix none >crates
    grep '^tarn-mpi ' crates
    fails grep -E '^(mpi|libffi) ' crates
}

test_rust_programs_of_the_manual() {
    build_rust_programs
    says "^sampled" "$rust_programs/one_process"
    says "^particle [0-9]+ is at" mpi_run 2 "$rust_programs/manual"
    [[ $(grep -c "^particle" output) == 100 ]]
    mpi_run 1 "$rust_programs/particles" >alone
    says "^the mean position" mpi_run 3 "$rust_programs/particles"
    diff alone output
}

test_rust_transport() {
    build_rust_programs
    says "^all checks passed" mpi_run 3 "$rust_programs/transport" multiple
    # The ring cuts a reduction into a piece for each rank.
    OMPI_MCA_coll_tuned_use_dynamic_rules=1 OMPI_MCA_coll_tuned_allreduce_algorithm=ring \
        says "^all checks passed" mpi_run 4 "$rust_programs/transport" serialized
    grep "would have split 8192 words" output
}

test_rust_stored_programs_keep_working() {
    build_rust_programs
    local program
    for program in "$rust_programs"/*_program; do says "^all calls work" "$program"; done
    for program in "$rust_programs"/*_program_mpi; do says "^all calls work" mpi_run 2 "$program"; done
}
