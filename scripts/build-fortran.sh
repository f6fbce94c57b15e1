#!/usr/bin/env bash
# Builds $BUILD/include/tarn.mod and $BUILD/lib/libtarn_fortran.a, if there is a Fortran compiler.
source "$(dirname "$0")/common.sh"
source scripts/mpi-env.sh

work=$BUILD/fortran
read -ra fflags <<<"${FFLAGS:-}"
mkdir -p "$work"

# The module needs the assumed-type and assumed-rank arguments of Fortran 2018.
can_compile() {
    printf 'subroutine probe(x) bind(c)\ntype(*) :: x(..)\nend subroutine\n' >"$work/probe.f90"
    "$@" -c "$work/probe.f90" -o "$work/probe.o" &>/dev/null
}

remove_module() { rm -f "$BUILD"/{lib/libtarn_fortran.a,include/tarn.mod,fortran.stamp}; }

# With --check it only says what is missing. Just a compiler that was asked for can be.
if [[ ${1:-} == --check && ${FC:-no} == no ]]; then exit 0; fi

# A module file suits only the compiler that wrote it, and an MPI program is compiled by the MPI's.
if [[ ${FC:-} == no ]]; then
    remove_module && exit 0
elif [[ -n ${FC:-} ]]; then
    read -ra fc <<<"$FC"
    can_compile "${fc[@]}" || die "FC is '$FC', which cannot compile Fortran 2018's assumed-rank arguments." \
        "gfortran 12 and flang 22 can; flang 19 cannot. FC=no leaves the module out."
    if [[ ${1:-} == --check ]]; then exit 0; fi
elif can_compile "$MPIFC"; then
    fc=("$MPIFC")
elif can_compile gfortran; then
    fc=(gfortran)
else
    remove_module && say "no Fortran compiler was found, so the module is left out (set FC)" && exit 0
fi
if mpi_works; then glue=("$MPICC"); else glue=("${cc[@]}" -DTARN_FORTRAN_NO_MPI); fi

settings="$BUILD_TYPE ${fc[*]} ${fflags[*]} ${glue[*]} ${cflags[*]} $(mpi_identity)
$("${fc[@]}" --version 2>&1 || true)"
state=$(fingerprint "$settings" ffi/fortran include scripts/{common.sh,build-fortran.sh,fortran-source.sh})
if is_current "$BUILD/fortran.stamp" "$state"; then exit 0; fi

remove_module
CC=$CC scripts/fortran-source.sh "$work"
"${glue[@]}" "${optimize[@]}" "${cflags[@]}" -fPIC -I include -c "$work/tarn_glue.c" -o "$work/glue.o"
# Compilers agree on no option that places the module file, but all write it to the working directory.
(cd "$work" && "${fc[@]}" "${optimize[@]}" "${fflags[@]}" -fPIC -c tarn.f90)
ar rcsD "$BUILD/lib/libtarn_fortran.a" "$work"/{tarn,glue}.o
cp "$work/tarn.mod" "$BUILD/include"
echo "$state" >"$BUILD/fortran.stamp"
say "built the Fortran module with ${fc[*]}"
