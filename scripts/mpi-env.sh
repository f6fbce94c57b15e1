# shellcheck shell=sh
# Sourced by whatever starts MPI jobs on this machine: the tests and `make run`.
#
# Reads   MPICC (default mpicc), MPIRUN, MPICXX and MPIFC (default: the ones beside MPICC), MPI_TIMEOUT (seconds)
# Exports those four commands and MPI_FAMILY: openmpi, or mpich for MPICH and everything else
# Defines mpi_run RANKS PROGRAM [ARGUMENT...]

MPICC=${MPICC:-mpicc}

# Prints the first of the named tools that is installed beside MPICC: /usr/bin/mpirun.mpich for mpicc.mpich. It looks
# nowhere else, since a tool from elsewhere in PATH may belong to another MPI. Without one it prints a missing file.
mpi_sibling() (
    path=$(command -v "$MPICC") || path=/nonexistent/$MPICC
    case ${MPICC##*/} in
        mpicc*) suffix=${MPICC##*mpicc} ;;
        *) suffix= ;;
    esac
    for tool in "$@"; do
        if [ -x "${path%/*}/$tool$suffix" ]; then break; fi
    done
    echo "${path%/*}/$tool$suffix"
)

# Intel, Fujitsu and Cray name a wrapper after its compiler. Intel's plain mpif90 stands for gfortran.
case ${MPICC##*/} in
    mpiicx) mpi_cxx=mpiicpx mpi_fc=mpiifx ;;
    mpiicc) mpi_cxx=mpiicpc mpi_fc=mpiifort ;;
    mpifcc) mpi_cxx=mpiFCC mpi_fc=mpifrt ;;
    cc) mpi_cxx=CC mpi_fc=ftn ;;
    *) mpi_cxx=mpicxx mpi_fc=mpifort ;;
esac
MPIRUN=${MPIRUN:-$(mpi_sibling mpirun mpiexec)}
MPICXX=${MPICXX:-$(mpi_sibling "$mpi_cxx" mpicxx)}
MPIFC=${MPIFC:-$(mpi_sibling "$mpi_fc" mpifort mpif90)}
case $("$MPIRUN" --version 2>&1 </dev/null) in
    *"Open MPI"* | *OpenRTE*) MPI_FAMILY=openmpi ;;
    *) MPI_FAMILY=mpich ;;
esac
export MPICC MPIRUN MPICXX MPIFC MPI_FAMILY

# Shared memory and loopback only, as root too, and with more ranks than cores. Both families are set up, so that a
# script may use either launcher. Single-copy transfers need ptrace, which containers often forbid.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_osc=sm OMPI_MCA_btl_vader_single_copy_mechanism=none
export OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_plm_rsh_agent=false
export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
export OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1
export HYDRA_LAUNCHER=fork HYDRA_IFACE=lo UCX_TLS=self,posix,sysv FI_PROVIDER=shm,sockets FI_SOCKETS_IFACE=lo

# A job that hangs ends with status 124. mpirun would forward, and so swallow, the caller's input.
mpi_run() {
    if command -v timeout >/dev/null; then
        timeout --kill-after=5 "${MPI_TIMEOUT:-120}" "$MPIRUN" -n "$@" </dev/null
    else
        "$MPIRUN" -n "$@" </dev/null
    fi
}
