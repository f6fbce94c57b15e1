#!/usr/bin/env bash
# Uses Tarn as a new user would, from outside the checkout. Each function test_* in cases/ runs in an empty directory.
#
#   make test STAGES="libraries packaging" [ONLY=pattern]
#
# TEST_DIR holds the installs openmpi, mpich and callbacks, and their build directories.
# shellcheck source=tests/harness.sh
source "$(dirname "$0")/../harness.sh"
here=$root/tests/install
: "${TEST_DIR:?}" "${OPENMPI_MPICC:?}" "${MPICH_MPICC:?}"
unset BUILD BUILD_TYPE FC CFLAGS FFLAGS LDFLAGS
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# shellcheck source=tests/install/support.sh
source "$here/support.sh"
for file in "$here"/cases/*.sh; do
    # shellcheck source=/dev/null
    source "$file"
done

before_test() { mkdir "$scratch/$1" && cd "$scratch/$1" || exit; }
run_tests
