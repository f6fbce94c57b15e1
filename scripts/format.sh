#!/usr/bin/env bash
# Formats the Rust, C, C++ and Python sources in place, as `make lint` wants them.
source "$(dirname "$0")/common.sh"
source scripts/sources.sh

rustfmt --edition 2024 "${rust_sources[@]}"
clang-format -i "${c_sources[@]}"
"$(scripts/python-env.sh ruff)/ruff" format --quiet
