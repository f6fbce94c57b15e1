#!/usr/bin/env bash
# Builds $BUILD/include/{tarn.mod,tarn_particles.inc} and $BUILD/lib/libtarn_fortran.a, if there is a Fortran compiler.
source "$(dirname "$0")/common.sh"
source scripts/mpi-env.sh

work=$BUILD/fortran
read -ra fflags <<<"${FFLAGS:-}"
mkdir -p "$work"

# compiles SOURCE COMPILER...
compiles() {
    echo "$1" >"$work/syntax.f90"
    "${@:2}" -c "$work/syntax.f90" -o "$work/syntax.o" &>/dev/null
}

# The module needs the assumed-type and assumed-rank arguments of Fortran 2018.
can_compile() { compiles 'subroutine s(x) bind(c); type(*) :: x(..); end' "$@"; }
has_select_rank() { compiles 'subroutine s(x); real :: x(..); select rank (x); rank (0); end select; end' "$@"; }

# Prints what the compiler does wrong with arrays, or nothing. A cross compiler's program cannot run here. That one gets
# the benefit of the doubt, since the module makes the same check at init.
fault_of() (
    cd "$work"
    rm -f probe
    "${cc[@]}" -fPIC -c "$root/ffi/fortran/glue/descriptor.c" -o descriptor.o &>/dev/null || exit 0
    "$@" -I "$root/ffi/fortran/module" "$root/ffi/fortran/probe.f90" descriptor.o -o probe &>/dev/null || exit 0
    # 132 is an illegal instruction: the program was compiled for a newer CPU than that of a login node.
    report=$(./probe 2>/dev/null) || [[ $? != 132 ]] || exit 0
    case $report in
        *fault:*) echo "${report#*fault:}" ;;
        *started*) echo "makes a program that crashes on Tarn's arrays" ;;
    esac
)

remove_module() { rm -f "$BUILD"/{lib/libtarn_fortran.a,include/tarn{.mod,_particles.inc},fortran.stamp}; }

# refuse FAULT: an error if the compiler was asked for. Otherwise the C library is still worth building.
refuse() {
    local advice="Use gfortran 12 or later, or flang 22."
    [[ -z ${FC:-} ]] || die "FC is '$FC', which $1. $advice FC=no leaves the module out."
    remove_module
    say "the Fortran module is left out, since ${fc[*]} $1. $advice"
    exit 0
}

# With --check it only says what is missing. Just a compiler that was asked for can be.
if [[ ${1:-} == --check && ${FC:-no} == no ]]; then exit 0; fi

# A module file suits only the compiler that wrote it, and an MPI program is compiled by the MPI's.
if [[ ${FC:-} == no ]]; then
    remove_module && exit 0
elif [[ -n ${FC:-} ]]; then
    read -ra fc <<<"$FC"
    can_compile "${fc[@]}" || refuse "cannot compile Fortran 2018's assumed-rank arguments"
elif can_compile "$MPIFC"; then
    fc=("$MPIFC")
elif can_compile gfortran; then
    fc=(gfortran)
else
    remove_module && say "no Fortran compiler was found, so the module is left out (set FC)" && exit 0
fi
fault=$(fault_of "${fc[@]}")
[[ -z $fault ]] || refuse "$fault"
has_select_rank "${fc[@]}" || refuse "cannot compile Fortran 2018's select rank"
if [[ ${1:-} == --check ]]; then exit 0; fi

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
cp "$work"/tarn{.mod,_particles.inc} "$BUILD/include"
echo "$state" >"$BUILD/fortran.stamp"
say "built the Fortran module with ${fc[*]}"
