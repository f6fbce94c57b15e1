/* tarn_write_hdf5 on files that are open through MPI-IO: what it refuses, and then writes after all. On three ranks. */
#include "hdf5_support.h"

enum { K = 100 };

static int rank;

/* Writes, and reads the IDs back on every rank once the file has been closed. */
static void check_written(tarn_sampler *sampler, hid_t file, const char *path) {
    CHECK(tarn_write_hdf5(sampler, file, fields, FIELDS) == TARN_OK);
    CHECK(file < 0 || H5Fclose(file) >= 0);
    MPI_Barrier(MPI_COMM_WORLD);

    tarn_item items[K];
    uint64_t ids[K];
    CHECK(tarn_gather_sample(sampler, TARN_ALL_RANKS, items, NULL, K, NULL) == TARN_OK);
    const hid_t again = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT), dataset = H5Dopen2(again, "id", H5P_DEFAULT);
    CHECK(H5Dread(dataset, H5T_NATIVE_UINT64, H5S_ALL, H5S_ALL, H5P_DEFAULT, ids) >= 0);
    for (int row = 0; row < K; row++) CHECK(ids[row] == items[row].id);
    CHECK(H5Dclose(dataset) >= 0 && H5Fclose(again) >= 0);
}

static void check_a_second_opening_is_refused(tarn_sampler *sampler) {
    const hid_t file = create_shared("twice.h5", MPI_COMM_WORLD);
    CHECK(H5Fflush(file, H5F_SCOPE_GLOBAL) >= 0);
    const hid_t second = rank == 0 ? H5Fopen("./twice.h5", H5F_ACC_RDWR, H5P_DEFAULT) : -1;
    CHECK(rank != 0 || second >= 0);
    check_refused(sampler, second, fields, FIELDS, TARN_ERR_ARGUMENT, "open twice");
    check_refused(sampler, file, fields, FIELDS, TARN_ERR_ARGUMENT, "open twice");
    CHECK(second < 0 || H5Fclose(second) >= 0);

    /* Another file is no obstacle, and nor is a second handle of the same opening. */
    const hid_t other = rank == 0 ? H5Fcreate("other.h5", H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT) : -1;
    check_written(sampler, other, "other.h5");
    const hid_t same = H5Freopen(file);
    CHECK(tarn_write_hdf5(sampler, same, NULL, 0) == TARN_OK && H5Fclose(same) >= 0 && H5Fclose(file) >= 0);
}

static void check_ranks_that_differ_are_refused(tarn_sampler *sampler) {
    const hid_t file = create_shared("differ.h5", MPI_COMM_WORLD), other = create_shared("else.h5", MPI_COMM_WORLD);
    const hid_t group = H5Gcreate2(file, "group", H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    const tarn_field shorter = {"x", 15, TARN_FIELD_F64, 2}, outside = {"x", PAYLOAD_SIZE, TARN_FIELD_U8, 1};
    const int odd = rank == 2;
    check_refused(sampler, odd ? -1 : file, fields, FIELDS, TARN_ERR_ARGUMENT, "all must pass it");
    check_refused(sampler, odd ? other : file, fields, FIELDS, TARN_ERR_MISMATCH, "differ");
    check_refused(sampler, odd ? group : file, fields, FIELDS, TARN_ERR_MISMATCH, "differ");
    check_refused(sampler, file, fields, odd ? 1 : 2, TARN_ERR_MISMATCH, "differ");
    check_refused(sampler, file, odd ? &shorter : &fields[2], 1, TARN_ERR_MISMATCH, "differ");
    check_refused(sampler, file, odd ? &outside : &fields[2], 1, TARN_ERR_ARGUMENT, "outside the payload");
    CHECK(links_in(file) == 1 && links_in(group) == 0 && links_in(other) == 0);

    CHECK(tarn_write_hdf5(sampler, group, NULL, 0) == TARN_OK);
    check_refused(sampler, group, NULL, 0, TARN_ERR_ARGUMENT, "id is repeated");
    CHECK(links_in(group) == 3 && H5Aexists(group, "tarn_k") > 0 && H5Gclose(group) >= 0 && H5Fclose(other) >= 0);
    check_written(sampler, file, "differ.h5");
}

static void check_other_communicators(tarn_sampler *sampler) {
    MPI_Comm reversed, two;
    MPI_Comm_split(MPI_COMM_WORLD, 0, -rank, &reversed);
    check_written(sampler, create_shared("reversed.h5", reversed), "reversed.h5");
    check_written(sampler, rank == 0 ? create_shared("own.h5", MPI_COMM_SELF) : -1, "own.h5");

    MPI_Comm_split(MPI_COMM_WORLD, rank < 2, rank, &two);
    hid_t file = rank < 2 ? create_shared("fewer.h5", two) : -1;
    check_refused(sampler, file, NULL, 0, TARN_ERR_ARGUMENT, "open on 2 ranks, but the sampler has 3");
    CHECK(file < 0 || H5Fclose(file) >= 0);

    tarn_sampler *alone;
    const tarn_config config = config_of(K);
    file = create_shared("more.h5", MPI_COMM_WORLD);
    CHECK(tarn_init_local(&config, &alone) == TARN_OK);
    check_refused(alone, file, NULL, 0, TARN_ERR_ARGUMENT, "open on 3 ranks, but the sampler has 1");
    CHECK(H5Fclose(file) >= 0);
    tarn_free(alone);
    MPI_Comm_free(&two);
    MPI_Comm_free(&reversed);
}

static void check_a_read_only_file_is_refused(tarn_sampler *sampler) {
    CHECK(H5Fclose(create_shared("read.h5", MPI_COMM_WORLD)) >= 0);
    const hid_t access = through_mpi_io(MPI_COMM_WORLD), file = H5Fopen("read.h5", H5F_ACC_RDONLY, access);
    check_refused(sampler, file, NULL, 0, TARN_ERR_FILE, "cannot write read.h5: no write intent");
    CHECK(H5Fclose(file) >= 0 && H5Pclose(access) >= 0);
}

int main(void) {
    tarn_sampler *sampler = start(K, K);
    rank = tarn_rank(sampler);
    H5E_auto2_t handlers[2];
    H5Eget_auto2(H5E_DEFAULT, &handlers[0], NULL);
    check_a_second_opening_is_refused(sampler);
    check_ranks_that_differ_are_refused(sampler);
    check_other_communicators(sampler);
    check_a_read_only_file_is_refused(sampler);
    H5Eget_auto2(H5E_DEFAULT, &handlers[1], NULL);
    CHECK(handlers[0] == handlers[1] && H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_ALL) == 0);
    tarn_free(sampler);
    return MPI_Finalize();
}
