/* writer K ITEMS PATH...: writes one sample to each path, in the locale of the environment. A path that ends in .raw
 * gets the items and then the payloads as tarn_gather_sample gives them. All ranks open one that ends in .shared.h5.
 * Prints any error on each rank, and goes on. */
#include <locale.h>

#include "hdf5_support.h"

static tarn_status write_raw(tarn_sampler *sampler, const char *path) {
    const size_t size = tarn_size(sampler), bytes = size * (sizeof(tarn_item) + PAYLOAD_SIZE);
    tarn_item *items = malloc(bytes + 1);
    CHECK(items);
    const tarn_status status = tarn_gather_sample(sampler, 0, items, items + size, size, NULL);
    if (tarn_rank(sampler) == 0) {
        FILE *file = fopen(path, "wb");
        CHECK(file && fwrite(items, 1, bytes, file) == bytes && fclose(file) == 0);
    }
    free(items);
    return status;
}

static tarn_status write_hdf5(tarn_sampler *sampler, const char *path) {
    const int shared = ends_in(path, ".shared.h5");
    if (!shared && tarn_rank(sampler) != 0) return tarn_write_hdf5(sampler, -1, fields, FIELDS);
    const hid_t file =
        shared ? create_shared(path, MPI_COMM_WORLD) : H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
    const hid_t group = H5Gcreate2(file, "sample", H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    const tarn_status status = tarn_write_hdf5(sampler, group, fields, FIELDS);
    if (status == TARN_OK || shared) CHECK(H5Gclose(group) >= 0 && H5Fclose(file) >= 0);
    return status;
}

int main(int argc, char **argv) {
    CHECK(argc > 3 && setlocale(LC_ALL, ""));
    tarn_sampler *sampler = start(strtoull(argv[1], NULL, 10), strtoull(argv[2], NULL, 10));
    if (tarn_rank(sampler) == 0) printf("a half is %.1f\n", 0.5);
    for (char **path = argv + 3; *path; path++) {
        tarn_status status;
        if (ends_in(*path, ".raw")) {
            status = write_raw(sampler, *path);
        } else {
            status = ends_in(*path, ".h5") ? write_hdf5(sampler, *path) : store(sampler, *path);
        }
        if (status != TARN_OK) printf("status %d: %s\n", status, tarn_last_error(sampler));
    }
    tarn_free(sampler);
    return MPI_Finalize();
}
