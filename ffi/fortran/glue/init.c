/* The inits for a Fortran communicator. Where there is no MPI, define TARN_FORTRAN_NO_MPI. */
#ifndef TARN_FORTRAN_NO_MPI
#include "tarn_mpi.h"

/* An Open MPI program links without complaint against code compiled for MPICH, whose handles are plain numbers, and
 * would crash in the first call that takes one. The other way round is a link error. */
static int runs_on_another_mpi(void) {
#if defined(MPICH_VERSION) && MPI_VERSION >= 3
    char version[MPI_MAX_LIBRARY_VERSION_STRING];
    int length = 0;
    return MPI_Get_library_version(version, &length) == MPI_SUCCESS && strncmp(version, "Open MPI", 8) == 0;
#else
    return 0;
#endif
}

/* The standard ABI of MPI 5 has no MPI_Comm_f2c. Its Fortran handles are those of MPI_Comm_toint. */
static MPI_Comm communicator_of(int handle) {
#if defined(MPI_ABI_VERSION) && MPI_ABI_VERSION >= 1
    return MPI_Comm_fromint(handle);
#else
    return MPI_Comm_f2c((MPI_Fint)handle);
#endif
}

static tarn_status convert_communicator(int handle, MPI_Comm *comm) {
    if (runs_on_another_mpi()) {
        return tarn_fail_init(TARN_ERR_MISMATCH, "the program uses Open MPI, but Tarn was built for MPICH", NULL);
    }
    /* The conversion aborts unless MPI is running; the init reports that instead. */
    if (tarn_private_mpi_running(NULL)) *comm = communicator_of(handle);
    return TARN_OK;
}

tarn_status tarn_fortran_init(int handle, const tarn_config *config, tarn_sampler **out) {
    MPI_Comm comm = MPI_COMM_NULL;
    *out = NULL;
    tarn_status status = convert_communicator(handle, &comm);
    return status == TARN_OK ? tarn_init(comm, config, out) : status;
}

tarn_status tarn_fortran_resampler_init(int handle, uint64_t seed, tarn_resampler **out) {
    MPI_Comm comm = MPI_COMM_NULL;
    *out = NULL;
    tarn_status status = convert_communicator(handle, &comm);
    return status == TARN_OK ? tarn_resampler_init(comm, seed, out) : status;
}
#else
#include "tarn.h"

static const char without_mpi[] = "the Fortran module was built without MPI: rebuild Tarn with MPICC";

tarn_status tarn_fortran_init(int handle, const tarn_config *config, tarn_sampler **out) {
    (void)handle;
    (void)config;
    return tarn_fail_init(TARN_ERR_STATE, without_mpi, out);
}

tarn_status tarn_fortran_resampler_init(int handle, uint64_t seed, tarn_resampler **out) {
    (void)handle;
    (void)seed;
    *out = NULL;
    return tarn_fail_init(TARN_ERR_STATE, without_mpi, NULL);
}
#endif
