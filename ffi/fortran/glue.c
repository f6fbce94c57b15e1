/* What the Fortran module cannot do in Fortran. Compiled by the MPI compiler with TARN_FORTRAN_MPI if there is one. */
#ifdef TARN_FORTRAN_MPI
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

tarn_status tarn_fortran_init(int comm, const tarn_config *config, tarn_sampler **out) {
    if (runs_on_another_mpi()) {
        return tarn_fail_init(TARN_ERR_MISMATCH, "the program uses Open MPI, but Tarn was built for MPICH", out);
    }
    /* MPI_Comm_f2c aborts unless MPI is running; tarn_init reports that instead. */
    return tarn_init(tarn_private_mpi_running(NULL) ? MPI_Comm_f2c((MPI_Fint)comm) : MPI_COMM_NULL, config, out);
}
#else
#include "tarn.h"

tarn_status tarn_fortran_init(int comm, const tarn_config *config, tarn_sampler **out) {
    (void)comm;
    (void)config;
    return tarn_fail_init(TARN_ERR_STATE, "the Fortran module was built without MPI: rebuild Tarn with MPICC", out);
}
#endif

/* The first two members of CFI_cdesc_t, which Fortran 2018 (18.5.3) fixes. ISO_Fortran_binding.h itself belongs to
 * the Fortran compiler, and the C compiler may not have it. */
typedef struct descriptor {
    void *base_addr;
    size_t elem_len;
} descriptor;

size_t tarn_fortran_element_size(const descriptor *array) { return array->elem_len; }
