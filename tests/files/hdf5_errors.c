/* What tarn_write_hdf5 refuses. It must print nothing, and leave the group and HDF5's error handler as they were. */
#define _POSIX_C_SOURCE 200809L
#include <signal.h>
#include <sys/resource.h>

#include "hdf5_support.h"

enum { K = 10000 };

/* The file has room for the first datasets only. */
static void check_a_failed_write_is_undone(tarn_sampler *sampler) {
    const hid_t file = tarn_rank(sampler) == 0 ? H5Fcreate("short.h5", H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT) : -1;
    struct rlimit before;
    CHECK(signal(SIGXFSZ, SIG_IGN) != SIG_ERR && getrlimit(RLIMIT_FSIZE, &before) == 0);
    const struct rlimit tight = {K * 50, before.rlim_max};
    CHECK(setrlimit(RLIMIT_FSIZE, &tight) == 0);
    check_refused(sampler, file, fields, FIELDS, TARN_ERR_FILE, "cannot write short.h5: File too large");
    CHECK(setrlimit(RLIMIT_FSIZE, &before) == 0);
    CHECK(file < 0 || (links_in(file) == 0 && H5Fclose(file) >= 0));
}

int main(void) {
    tarn_sampler *sampler = start(K, K);
    const int root = tarn_rank(sampler) == 0;
    H5E_auto2_t handlers[2];
    H5Eget_auto2(H5E_DEFAULT, &handlers[0], NULL);

    hid_t file = root ? H5Fcreate("errors.h5", H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT) : -1;
    const tarn_field outside = {"x", PAYLOAD_SIZE, TARN_FIELD_U8, 1};
    check_refused(sampler, file, &outside, 1, TARN_ERR_ARGUMENT, "outside the payload");
    check_refused(sampler, file, NULL, 1, TARN_ERR_ARGUMENT, "fields is null");
    check_refused(sampler, -1, fields, FIELDS, TARN_ERR_ARGUMENT, "not an open HDF5 group");
    check_refused(NULL, file, fields, FIELDS, TARN_ERR_ARGUMENT, "sampler is null");
    if (root) CHECK(H5Gclose(H5Gcreate2(file, "time", H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT)) >= 0);
    check_refused(sampler, file, fields, FIELDS, TARN_ERR_ARGUMENT, "time is repeated");
    if (root) CHECK(links_in(file) == 1 && H5Fclose(file) >= 0);

    file = root ? H5Fopen("errors.h5", H5F_ACC_RDONLY, H5P_DEFAULT) : -1;
    check_refused(sampler, file, NULL, 0, TARN_ERR_FILE, "cannot write errors.h5: no write intent");
    if (root) CHECK(H5Fclose(file) >= 0);

    file = root ? H5Fopen("errors.h5", H5F_ACC_RDWR, H5P_DEFAULT) : -1;
    CHECK(tarn_write_hdf5(sampler, file, NULL, 0) == TARN_OK);
    check_refused(sampler, file, NULL, 0, TARN_ERR_ARGUMENT, "id is repeated");
    if (root) CHECK(links_in(file) == 4 && H5Fclose(file) >= 0);

    check_a_failed_write_is_undone(sampler);
    H5Eget_auto2(H5E_DEFAULT, &handlers[1], NULL);
    CHECK(handlers[0] == handlers[1] && H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_ALL) == 0);
    tarn_free(sampler);
    return MPI_Finalize();
}
