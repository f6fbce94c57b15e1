/* What the programs that write HDF5 share. They need a parallel HDF5. */
#ifndef HDF5_SUPPORT_H
#define HDF5_SUPPORT_H

#include <tarn_hdf5.h>

#include "support.h"

/* With collective metadata, under which a call that only some ranks make would hang. */
static inline hid_t through_mpi_io(MPI_Comm comm) {
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    CHECK(H5Pset_fapl_mpio(access, comm, MPI_INFO_NULL) >= 0);
    CHECK(H5Pset_all_coll_metadata_ops(access, 1) >= 0 && H5Pset_coll_metadata_write(access, 1) >= 0);
    return access;
}

static inline hid_t create_shared(const char *path, MPI_Comm comm) {
    const hid_t access = through_mpi_io(comm), file = H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, access);
    CHECK(file >= 0 && H5Pclose(access) >= 0);
    return file;
}

static inline void check_refused(tarn_sampler *sampler, hid_t group, const tarn_field *some, size_t count,
                                 tarn_status status, const char *cause) {
    CHECK(tarn_write_hdf5(sampler, group, some, count) == status);
    CHECK(strstr(tarn_last_error(sampler), cause));
}

static inline hsize_t links_in(hid_t group) {
    H5G_info_t info;
    CHECK(H5Gget_info(group, &info) >= 0);
    return info.nlinks;
}

#endif
