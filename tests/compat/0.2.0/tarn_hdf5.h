/* Writes a sample as HDF5 datasets. It is compiled with your HDF5, so libtarn itself links none.
 * SPDX-License-Identifier: MIT OR Apache-2.0 */
#ifndef TARN_HDF5_H
#define TARN_HDF5_H

#include <hdf5.h>
#include <stdio.h>
#include <string.h>

#include "tarn.h"

#ifdef __cplusplus
extern "C" {
#endif

/* id, weight and inclusion come before the caller's fields. */
enum { TARN_PRIVATE_ITEM_COLUMNS = 3 };

/* What rank 0 knows while it writes. */
typedef struct tarn_private_hdf5 {
    hid_t group;
    const tarn_field *fields;
    size_t columns;
    size_t created; /* the columns that have a dataset */
    hsize_t rows;
    char reason[48]; /* of HDF5's first failure */
    char cause[256];
} tarn_private_hdf5;

static inline tarn_field tarn_private_hdf5_column(const tarn_private_hdf5 *out, size_t column) {
    const tarn_field of_items[TARN_PRIVATE_ITEM_COLUMNS] = {
        {"id", 0, TARN_FIELD_U64, 1}, {"weight", 0, TARN_FIELD_F64, 1}, {"inclusion", 0, TARN_FIELD_F64, 1}};
    return column < TARN_PRIVATE_ITEM_COLUMNS ? of_items[column] : out->fields[column - TARN_PRIVATE_ITEM_COLUMNS];
}

static inline hid_t tarn_private_hdf5_type(uint32_t type) {
    /* In the order of TARN_FIELD_*. The library has refused any other. */
    const hid_t types[] = {H5T_NATIVE_DOUBLE, H5T_NATIVE_FLOAT,  H5T_NATIVE_INT64, H5T_NATIVE_UINT64,
                           H5T_NATIVE_INT32,  H5T_NATIVE_UINT32, H5T_NATIVE_UINT8};
    return types[type];
}

/* Keeps the innermost error. If a system call failed, that is a long text which quotes the system's reason. */
static inline herr_t tarn_private_hdf5_keep_reason(unsigned depth, const H5E_error2_t *error, void *context) {
    tarn_private_hdf5 *out = (tarn_private_hdf5 *)context;
    if (depth > 0 || out->reason[0] || !error->desc) return 0;
    const char *const label = "error message = '";
    const char *const quoted = strstr(error->desc, label);
    const char *const reason = quoted ? quoted + strlen(label) : error->desc;
    (void)snprintf(out->reason, sizeof out->reason, "%.*s", (int)strcspn(reason, quoted ? "'" : "\n"), reason);
    return 0;
}

/* Stands in for HDF5's handler, which would print. */
static inline herr_t tarn_private_hdf5_on_error(hid_t stack, void *context) {
    return H5Ewalk2(stack, H5E_WALK_UPWARD, tarn_private_hdf5_keep_reason, context);
}

/* Whether several ranks have opened the file together. Rank 0 would wait for them when it makes a dataset. */
static inline int tarn_private_hdf5_is_shared(hid_t group) {
    int ranks = 1;
#ifdef H5_HAVE_PARALLEL
    const hid_t file = H5Iget_file_id(group);
    /* Only MPI-IO answers this. Asking for the driver would copy the communicator, which is itself collective. */
    hbool_t atomic;
    void *handle;
    if (H5Fget_mpi_atomicity(file, &atomic) >= 0 && H5Fget_vfd_handle(file, H5P_DEFAULT, &handle) >= 0) {
        MPI_Group members;
        MPI_File_get_group(*(MPI_File *)handle, &members);
        MPI_Group_size(members, &ranks);
        MPI_Group_free(&members);
    }
    H5Fclose(file);
#else
    (void)group;
#endif
    return ranks > 1;
}

/* Whether the group can take all datasets. If not, `cause` says why. */
static inline int tarn_private_hdf5_check(tarn_private_hdf5 *out) {
    const H5I_type_t kind = H5Iis_valid(out->group) > 0 ? H5Iget_type(out->group) : H5I_BADID;
    if (kind != H5I_GROUP && kind != H5I_FILE) {
        (void)snprintf(out->cause, sizeof out->cause, "group is not an open HDF5 group or file");
        return 0;
    }
    if (tarn_private_hdf5_is_shared(out->group)) {
        (void)snprintf(out->cause, sizeof out->cause, "the file is open on several ranks; open it on rank 0 alone");
        return 0;
    }
    out->reason[0] = 0; /* that question may have failed, which was its answer */
    for (size_t column = 0; column < out->columns; column++) {
        const char *const name = tarn_private_hdf5_column(out, column).name;
        if (H5Lexists(out->group, name, H5P_DEFAULT) <= 0) continue;
        (void)snprintf(out->cause, sizeof out->cause, "the name %s is repeated: the group has it already", name);
        return 0;
    }
    return 1;
}

/* Writes `rows` rows of a column from the row `first` on, and makes its dataset if that is 0. Returns 1 on success. */
static inline int tarn_private_hdf5_put(tarn_private_hdf5 *out, tarn_field column, hsize_t first, hsize_t rows,
                                        const void *values) {
    const int dimensions = column.count > 1 ? 2 : 1;
    const hsize_t whole[2] = {out->rows, column.count};
    const hsize_t start[2] = {first, 0};
    const hsize_t block[2] = {rows, column.count};
    const hid_t type = tarn_private_hdf5_type(column.type);
    const hid_t in_file = H5Screate_simple(dimensions, whole, NULL);
    const hid_t in_memory = H5Screate_simple(dimensions, block, NULL);
    const hid_t dataset =
        first == 0 ? H5Dcreate2(out->group, column.name, type, in_file, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT)
                   : H5Dopen2(out->group, column.name, H5P_DEFAULT);
    if (dataset >= 0 && first == 0) out->created++;

    int written = dataset >= 0;
    if (written && rows > 0) {
        written = H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start, NULL, block, NULL) >= 0 &&
                  H5Dwrite(dataset, type, in_memory, in_file, H5P_DEFAULT, values) >= 0;
    }
    if (dataset >= 0 && H5Dclose(dataset) < 0) written = 0;
    H5Sclose(in_memory);
    H5Sclose(in_file);
    return written;
}

/* Tarn keeps about 100 bytes of a cause, so a long path loses its beginning. */
static inline void tarn_private_hdf5_explain(tarn_private_hdf5 *out) {
    enum { LONGEST_PATH = 4096, SHOWN = 40 };
    char path[LONGEST_PATH] = "";
    H5Fget_name(out->group, path, sizeof path);
    const size_t cut = strlen(path) > SHOWN ? strlen(path) - SHOWN : 0;
    (void)snprintf(out->cause, sizeof out->cause, "cannot write %s%.*s: %s", cut ? "..." : "", SHOWN, path + cut,
                   out->reason[0] ? out->reason : "HDF5 failed");
}

/* The `take` of tarn_private_write_slabs. */
static inline tarn_status tarn_private_hdf5_take(void *context, size_t column, uint64_t first, uint64_t rows,
                                                 const void *values, const char **cause) {
    tarn_private_hdf5 *out = (tarn_private_hdf5 *)context;
    *cause = out->cause;
    if (column == 0 && first == 0 && !tarn_private_hdf5_check(out)) return TARN_ERR_ARGUMENT;
    if (tarn_private_hdf5_put(out, tarn_private_hdf5_column(out, column), first, rows, values)) return TARN_OK;
    tarn_private_hdf5_explain(out);
    return TARN_ERR_FILE;
}

/**
 * Collective: writes the sample in draw order as the datasets id, weight, inclusion and one for each of the `count`
 * fields. `group` is a group or a file that rank 0 alone has open, and that has none of these names. Other ranks may
 * pass anything for it, and never call HDF5. After an error the datasets are removed again, as far as HDF5 can.
 */
static inline tarn_status tarn_write_hdf5(tarn_sampler *sampler, hid_t group, const tarn_field *fields, size_t count) {
    tarn_private_hdf5 out = {group, fields, TARN_PRIVATE_ITEM_COLUMNS + count, 0, tarn_size(sampler), "", ""};
    H5E_auto2_t handler = NULL;
    void *handler_context = NULL;
    const int replaced = sampler && tarn_rank(sampler) == 0 &&
                         H5Eget_auto2(H5E_DEFAULT, &handler, &handler_context) >= 0 &&
                         H5Eset_auto2(H5E_DEFAULT, tarn_private_hdf5_on_error, &out) >= 0;

    const tarn_status status = tarn_private_write_slabs(sampler, fields, count, tarn_private_hdf5_take, &out);
    for (size_t column = 0; status != TARN_OK && column < out.created; column++) {
        H5Ldelete(group, tarn_private_hdf5_column(&out, column).name, H5P_DEFAULT);
    }
    if (replaced) H5Eset_auto2(H5E_DEFAULT, handler, handler_context);
    return status;
}

#ifdef __cplusplus
}
#endif

#endif /* TARN_HDF5_H */
