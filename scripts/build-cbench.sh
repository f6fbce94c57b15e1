#!/usr/bin/env bash
# Builds $BUILD/cbench, and first the library.
source "$(dirname "$0")/common.sh"

mpi_works || die "cbench needs MPI, but '$MPICC' cannot build an MPI program. Set MPICC."
scripts/build-library.sh
link_program "$BUILD/cbench" "$MPICC" cbench/*.c
say "built $BUILD/cbench"
