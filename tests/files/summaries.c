/* Writes three samples as NAME.vtp and NAME.h5, whose summaries run.sh knows. Runs on two ranks. */
#include <tarn_filter.h>

#include "hdf5_support.h"

static const tarn_field point = {"x", 0, TARN_FIELD_F64, 3};

/* Each rank has ten items of the weight 1.5. Rank 1 has three of rank 0's IDs, as if they were ghosts. */
static tarn_sampler *fed_sampler(uint64_t k, uint32_t sampling, uint32_t keys, uint64_t seed, int with_time) {
    static const double weights[10] = {1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 1.5}, payloads[10][3];
    tarn_sampler *sampler;
    tarn_config config = tarn_config_of(k, seed);
    config.sampling = sampling;
    config.keys = keys;
    config.payload_size = sizeof *payloads;
    CHECK(tarn_init(MPI_COMM_WORLD, &config, &sampler) == TARN_OK);
    if (with_time) CHECK(tarn_set_time(sampler, 70, 0.1) == TARN_OK);
    tarn_batch batch = tarn_batch_of(sampling == TARN_UNIFORM ? NULL : weights, 10, 7 * (uint64_t)tarn_rank(sampler));
    batch.payloads = payloads;
    CHECK(tarn_process_batch(sampler, &batch) == TARN_OK);
    return sampler;
}

static hid_t create_on_rank_0(const tarn_sampler *sampler, const char *path) {
    return tarn_rank(sampler) == 0 ? H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT) : -1;
}

static void write_both(tarn_sampler *sampler, const char *vtp, hid_t file) {
    CHECK(tarn_write(sampler, vtp, &point, 1) == TARN_OK && tarn_write_hdf5(sampler, file, NULL, 0) == TARN_OK);
    CHECK(file < 0 || H5Fclose(file) >= 0);
}

/* A program may remove a sample's datasets to write another there, and may have an attribute "time" of its own. */
static hid_t used_before(tarn_sampler *earlier, const char *path) {
    const hid_t file = create_on_rank_0(earlier, path);
    CHECK(tarn_write_hdf5(earlier, file, NULL, 0) == TARN_OK);
    if (file < 0) return file;
    CHECK(H5Ldelete(file, "id", H5P_DEFAULT) >= 0 && H5Ldelete(file, "weight", H5P_DEFAULT) >= 0);
    CHECK(H5Ldelete(file, "inclusion", H5P_DEFAULT) >= 0);
    const int time = 5;
    const hid_t own = H5Acreate2(file, "time", H5T_NATIVE_INT, H5Screate(H5S_SCALAR), H5P_DEFAULT, H5P_DEFAULT);
    CHECK(H5Awrite(own, H5T_NATIVE_INT, &time) >= 0 && H5Aclose(own) >= 0);
    return file;
}

int main(void) {
    MPI_Init(NULL, NULL);
    tarn_sampler *ghosts = fed_sampler(50, TARN_WEIGHTED, TARN_KEYS_BY_ID, UINT64_MAX, 1);
    write_both(ghosts, "ghosts.vtp", create_shared("ghosts.h5", MPI_COMM_WORLD));

    tarn_sampler *timeless = fed_sampler(50, TARN_UNIFORM, TARN_KEYS_JUMP, 2, 0);
    write_both(timeless, "timeless.vtp", used_before(ghosts, "timeless.h5"));

    /* This sample is full, so its filter would hold items back. */
    tarn_sampler *filtered = fed_sampler(1, TARN_WEIGHTED, TARN_KEYS_BY_ID, 3, 0);
    tarn_filter filter;
    CHECK(tarn_get_filter(filtered, &filter) == TARN_OK);
    write_both(filtered, "filtered.vtp", create_on_rank_0(filtered, "filtered.h5"));

    tarn_free(filtered);
    tarn_free(timeless);
    tarn_free(ghosts);
    return MPI_Finalize();
}
