#!/usr/bin/env bash
# Builds and runs examples/particles.c: on two ranks if there is an MPI, and otherwise as one process.
source "$(dirname "$0")/common.sh"
source scripts/mpi-env.sh

if mpi_works && have "$MPIRUN"; then
    link_program "$BUILD/particles" "$MPICC" -DTARN_EXAMPLE_MPI examples/particles.c
    say "running examples/particles.c on two MPI ranks"
    (cd "$BUILD" && mpi_run 2 "$BUILD/particles")
else
    if uses_mpi_sys; then cc=("$MPICC"); fi
    link_program "$BUILD/particles" "${cc[@]}" examples/particles.c
    say "no working MPI ('$MPICC' and '$MPIRUN'), so running examples/particles.c as one process"
    (cd "$BUILD" && ./particles)
fi
say "the sample is in $BUILD/sample.csv"
