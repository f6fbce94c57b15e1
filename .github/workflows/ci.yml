name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    # Debian 12, as formatting and warnings differ between versions of the tools.
    container:
      image: rust:1.95-bookworm
      options: --shm-size=1g # for MPI
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # the Rust API is compared with that of an earlier commit
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/run
