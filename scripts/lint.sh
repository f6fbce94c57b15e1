#!/usr/bin/env bash
# Formatting and static checks. The tests also compile all C, C++ and Fortran with warnings as errors.
source "$(dirname "$0")/common.sh"
source scripts/sources.sh

# Goes on after a failure, so that one run shows them all.
status=0
check() {
    echo "lint: $1"
    "${@:2}" || status=1
}

clippy() { check "clippy $*" "$CARGO" clippy --locked --quiet "$@" -- -D warnings; }

mapfile -t shell < <(sources '*.sh')
# rustfmt leaves comments alone.
mapfile -t code < <(sources '*.'{rs,sh,awk,c,h,cpp,hpp,f90,F90,inc})

# By file, since core/fuzz/ and the test crates are workspaces of their own.
check rustfmt rustfmt --check --edition 2024 "${rust_sources[@]}"
check clang-format clang-format --dry-run --Werror "${c_sources[@]}"
check shellcheck shellcheck .ci/run "${shell[@]}"
check clang-tidy scripts/tidy.sh
python=$(scripts/python-env.sh ruff mypy pandas pandas-stubs matplotlib mpi4py pytest)
mapfile -t python_sources < <(sources '*.py')
check "ruff format" "$python/ruff" format --check --quiet "${python_sources[@]}"
check ruff "$python/ruff" check --quiet "${python_sources[@]}"
check mypy "$python/mypy" --strict --no-error-summary --cache-dir "$BUILD/mypy" --scripts-are-modules \
    --disable-error-code import-not-found "${python_sources[@]}"
check "line length" env LC_ALL=C.UTF-8 bash -c '! grep -nE ".{121}" "$@"' - "${code[@]}"
clippy --workspace --all-targets
clippy -p tarn-ffi --no-default-features
clippy -p tarn-core --no-default-features --features alloc
clippy -p tarn-core --no-default-features
# Nothing is linked, so libFuzzer need not be compiled.
CUSTOM_LIBFUZZER_PATH=/dev/null clippy --manifest-path core/fuzz/Cargo.toml --target-dir "${CARGO_TARGET_DIR:-target}"
check rustdoc env RUSTDOCFLAGS="-D warnings" "$CARGO" doc --locked --quiet --no-deps -p tarn-core -p tarn-mpi
exit "$status"
