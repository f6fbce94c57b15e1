/* Writes a sample as HDF5 datasets. It is compiled with your HDF5, so libtarn itself links none.
 * SPDX-License-Identifier: MIT OR Apache-2.0 */
#ifndef TARN_HDF5_H
#define TARN_HDF5_H

#include <hdf5.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifdef H5_HAVE_PARALLEL
#include <sys/stat.h>
#endif

#include "tarn.h"

#ifdef __cplusplus
extern "C" {
#endif

/* id, weight and inclusion come before the caller's fields. */
enum { TARN_PRIVATE_ITEM_COLUMNS = 3 };

/* What a rank knows while it writes. */
typedef struct tarn_private_hdf5 {
    hid_t group;
    const tarn_field *fields;
    size_t columns;
    hsize_t rows;
    hid_t *datasets; /* one for each column; above 0 while it is open */
    int created;     /* whether the columns' names in the group are ours */
    int silenced;    /* whether the next two hold the program's error handler */
    H5E_auto2_t handler;
    void *handler_context;
    char reason[48]; /* of HDF5's first failure */
    char cause[256];
} tarn_private_hdf5;

enum { TARN_PRIVATE_LONGEST_PATH = 4096 };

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
    (void)snprintf(out->reason, sizeof out->reason, "%.*s", (int)strcspn(reason, quoted ? "'" : ":\n"), reason);
    return 0;
}

/* Stands in for HDF5's handler, which would print. */
static inline herr_t tarn_private_hdf5_on_error(hid_t stack, void *context) {
    return H5Ewalk2(stack, H5E_WALK_UPWARD, tarn_private_hdf5_keep_reason, context);
}

static inline tarn_status tarn_private_hdf5_fail(tarn_private_hdf5 *out, tarn_status status, const char *cause) {
    (void)snprintf(out->cause, sizeof out->cause, "%s", cause);
    return status;
}

/* The status of a step that writes. Tarn keeps about 100 bytes of a cause, so a long path loses its beginning. */
static inline tarn_status tarn_private_hdf5_status(tarn_private_hdf5 *out, int written) {
    enum { SHOWN = 40 };
    if (written) return TARN_OK;
    char path[TARN_PRIVATE_LONGEST_PATH] = "";
    H5Fget_name(out->group, path, sizeof path);
    const size_t cut = strlen(path) > SHOWN ? strlen(path) - SHOWN : 0;
    (void)snprintf(out->cause, sizeof out->cause, "cannot write %s%.*s: %s", cut ? "..." : "", SHOWN, path + cut,
                   out->reason[0] ? out->reason : "HDF5 failed");
    return TARN_ERR_FILE;
}

#ifdef H5_HAVE_PARALLEL
/* How a file has been opened. */
typedef struct tarn_private_hdf5_opening {
    void *handle; /* the driver's */
    int ranks;    /* 0 unless the driver is MPI-IO */
    int writes;   /* whether it may change a file on disk, which is then `on_disk` */
    struct stat on_disk;
} tarn_private_hdf5_opening;

static inline tarn_private_hdf5_opening tarn_private_hdf5_opening_of(hid_t file) {
    tarn_private_hdf5_opening opening;
    memset(&opening, 0, sizeof opening);
    /* Only MPI-IO has an atomicity. Asking for the driver would copy the communicator, which is collective. */
    hbool_t atomic;
    if (H5Fget_vfd_handle(file, H5P_DEFAULT, &opening.handle) >= 0 && H5Fget_mpi_atomicity(file, &atomic) >= 0) {
        MPI_Group members;
        MPI_File_get_group(*(MPI_File *)opening.handle, &members);
        MPI_Group_size(members, &opening.ranks);
        MPI_Group_free(&members);
    }

    char path[TARN_PRIVATE_LONGEST_PATH] = "";
    H5Fget_name(file, path, sizeof path);
    const char *const colon = strchr(path, ':'); /* MPI-IO takes a prefix such as "lustre:" */
    const int found = stat(path, &opening.on_disk) == 0 || (colon && stat(colon + 1, &opening.on_disk) == 0);
    unsigned intent = 0;
    opening.writes = found && H5Fget_intent(file, &intent) >= 0 && (intent & H5F_ACC_RDWR);
    return opening;
}

/* HDF5 does not notice when a file that is open through MPI-IO is opened again. Each opening then has its own idea of
 * the contents, and the one that is closed last destroys what the other wrote. */
static inline int tarn_private_hdf5_clash(const tarn_private_hdf5_opening *one, const tarn_private_hdf5_opening *two) {
    return one->handle != two->handle && (one->ranks || two->ranks) && one->writes && two->writes &&
           one->on_disk.st_dev == two->on_disk.st_dev && one->on_disk.st_ino == two->on_disk.st_ino;
}

/* Counts the ranks that have opened the group's file together, and checks that this rank has it open only once. */
static inline tarn_status tarn_private_hdf5_check_file(tarn_private_hdf5 *out, uint64_t *ranks) {
    const hid_t file = H5Iget_file_id(out->group);
    const tarn_private_hdf5_opening own = tarn_private_hdf5_opening_of(file);
    H5Fclose(file);
    if (own.ranks) *ranks = (uint64_t)own.ranks;

    const ssize_t open_files = H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_FILE);
    if (open_files <= 0) return TARN_OK;
    hid_t *const files = (hid_t *)calloc((size_t)open_files, sizeof(hid_t));
    if (!files) return tarn_private_hdf5_fail(out, TARN_ERR_MEMORY, "out of memory");
    const ssize_t listed = H5Fget_obj_ids(H5F_OBJ_ALL, H5F_OBJ_FILE, (size_t)open_files, files);
    int clash = 0;
    for (ssize_t index = 0; index < listed && !clash; index++) {
        const tarn_private_hdf5_opening other = tarn_private_hdf5_opening_of(files[index]);
        clash = tarn_private_hdf5_clash(&own, &other);
    }
    free(files);
    if (!clash) return TARN_OK;
    return tarn_private_hdf5_fail(out, TARN_ERR_ARGUMENT,
                                  "the file is open twice, which would lose the data; use only its MPI-IO handle");
}
#endif

/* What follows are the callbacks of tarn_private_write_group, in the order of their use. */

static inline tarn_status tarn_private_hdf5_inspect(void *context, uint64_t *ranks) {
    tarn_private_hdf5 *out = (tarn_private_hdf5 *)context;
    out->silenced = H5Eget_auto2(H5E_DEFAULT, &out->handler, &out->handler_context) >= 0 &&
                    H5Eset_auto2(H5E_DEFAULT, tarn_private_hdf5_on_error, out) >= 0;
    const H5I_type_t kind = H5Iis_valid(out->group) > 0 ? H5Iget_type(out->group) : H5I_BADID;
    if (kind != H5I_GROUP && kind != H5I_FILE) {
        return tarn_private_hdf5_fail(out, TARN_ERR_ARGUMENT, "group is not an open HDF5 group or file");
    }

    *ranks = 1;
#ifdef H5_HAVE_PARALLEL
    const tarn_status status = tarn_private_hdf5_check_file(out, ranks);
    if (status != TARN_OK) return status;
    out->reason[0] = 0; /* some of those questions are answered by a failure */
#endif
    out->datasets = (hid_t *)calloc(out->columns, sizeof(hid_t));
    return out->datasets ? TARN_OK : tarn_private_hdf5_fail(out, TARN_ERR_MEMORY, "out of memory");
}

/* Takes a text and a number into a digest. The factor is odd, so that no bit is lost. */
static inline uint64_t tarn_private_hdf5_mix(uint64_t digest, const char *text, uint64_t number) {
    return ((digest ^ tarn_payload_tag(text)) + number) * UINT64_C(0x9e3779b97f4a7c15);
}

static inline uint64_t tarn_private_hdf5_digest(void *context) {
    const tarn_private_hdf5 *out = (const tarn_private_hdf5 *)context;
    char path[TARN_PRIVATE_LONGEST_PATH] = "";
    H5Fget_name(out->group, path, sizeof path);
    uint64_t digest = tarn_private_hdf5_mix(0, path, 0);
    H5Iget_name(out->group, path, sizeof path);
    digest = tarn_private_hdf5_mix(digest, path, 0);
    for (size_t index = 0; index < out->columns; index++) {
        const tarn_field column = tarn_private_hdf5_column(out, index);
        digest = tarn_private_hdf5_mix(digest, column.name, (uint64_t)column.count << 32 | column.type);
    }
    return digest;
}

/* The shape of so many rows of a column. */
static inline hid_t tarn_private_hdf5_space(tarn_field column, hsize_t rows) {
    const hsize_t extents[2] = {rows, column.count};
    return H5Screate_simple(column.count > 1 ? 2 : 1, extents, NULL);
}

static inline tarn_status tarn_private_hdf5_create(void *context) {
    tarn_private_hdf5 *out = (tarn_private_hdf5 *)context;
    for (size_t index = 0; index < out->columns; index++) {
        const char *const name = tarn_private_hdf5_column(out, index).name;
        if (H5Lexists(out->group, name, H5P_DEFAULT) <= 0) continue;
        (void)snprintf(out->cause, sizeof out->cause, "the name %s is repeated: the group has it already", name);
        return TARN_ERR_ARGUMENT;
    }

    /* In a shared file these calls are collective, so a rank goes on after an error. */
    int written = 1;
    for (size_t index = 0; index < out->columns; index++) {
        const tarn_field column = tarn_private_hdf5_column(out, index);
        const hid_t type = tarn_private_hdf5_type(column.type);
        const hid_t space = tarn_private_hdf5_space(column, out->rows);
        out->datasets[index] = H5Dcreate2(out->group, column.name, type, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
        H5Sclose(space);
        if (out->datasets[index] < 0) written = 0;
        if (out->datasets[index] > 0) out->created = 1;
    }
    return tarn_private_hdf5_status(out, written);
}

/* Only rank 0 writes rows. That changes no metadata of a shared file, so the other ranks need not take part. */
static inline tarn_status tarn_private_hdf5_take(void *context, size_t index, uint64_t first, uint64_t rows,
                                                 const void *values, const char **cause) {
    tarn_private_hdf5 *out = (tarn_private_hdf5 *)context;
    *cause = out->cause;
    if (rows == 0) return TARN_OK;
    const tarn_field column = tarn_private_hdf5_column(out, index);
    const hsize_t start[2] = {first, 0};
    const hsize_t block[2] = {rows, column.count};
    const hid_t type = tarn_private_hdf5_type(column.type);
    const hid_t in_file = tarn_private_hdf5_space(column, out->rows);
    const hid_t in_memory = tarn_private_hdf5_space(column, rows);
    const int written = H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start, NULL, block, NULL) >= 0 &&
                        H5Dwrite(out->datasets[index], type, in_memory, in_file, H5P_DEFAULT, values) >= 0;
    H5Sclose(in_memory);
    H5Sclose(in_file);
    return tarn_private_hdf5_status(out, written);
}

static inline tarn_status tarn_private_hdf5_finish(void *context) {
    tarn_private_hdf5 *out = (tarn_private_hdf5 *)context;
    int written = 1;
    for (size_t index = 0; index < out->columns; index++) {
        if (out->datasets[index] > 0 && H5Dclose(out->datasets[index]) < 0) written = 0;
        out->datasets[index] = 0;
    }
    return tarn_private_hdf5_status(out, written);
}

/* The prefix leaves names such as "time" to the program. An attribute that is there already is an earlier sample's. */
static inline tarn_status tarn_private_hdf5_describe(void *context, const char *fact, uint32_t kind,
                                                     const void *value) {
    tarn_private_hdf5 *out = (tarn_private_hdf5 *)context;
    char name[64];
    (void)snprintf(name, sizeof name, "tarn_%s", fact);
    int written = H5Aexists(out->group, name) <= 0 || H5Adelete(out->group, name) >= 0;
    if (!value) return tarn_private_hdf5_status(out, written);

    const int is_text = kind == TARN_FIELD_U8;
    const hid_t type = H5Tcopy(is_text ? H5T_C_S1 : tarn_private_hdf5_type(kind));
    if (is_text) H5Tset_size(type, strlen((const char *)value) + 1);
    const hid_t space = H5Screate(H5S_SCALAR);
    const hid_t attribute = H5Acreate2(out->group, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    if (H5Awrite(attribute, type, value) < 0) written = 0;
    if (H5Aclose(attribute) < 0) written = 0;
    H5Sclose(space);
    H5Tclose(type);
    return tarn_private_hdf5_status(out, written);
}

/**
 * Collective: writes the sample in draw order as the datasets id, weight, inclusion and one for each of the `count`
 * fields, and its summary as attributes whose names start with tarn_. `group` is a group or a file that has none of
 * these datasets. After an error they are removed again, as far as HDF5 can.
 *
 * If the sampler's ranks have opened the file together through MPI-IO, all pass the same group and fields. If rank 0
 * alone has it open, the other ranks may pass anything for `group`, and never call HDF5.
 */
static inline tarn_status tarn_write_hdf5(tarn_sampler *sampler, hid_t group, const tarn_field *fields, size_t count) {
    tarn_private_hdf5 out = {
        group, fields, TARN_PRIVATE_ITEM_COLUMNS + count, tarn_size(sampler), NULL, 0, 0, NULL, NULL, "", ""};
    const tarn_private_group steps = {out.cause,
                                      tarn_private_hdf5_inspect,
                                      tarn_private_hdf5_digest,
                                      tarn_private_hdf5_create,
                                      tarn_private_hdf5_finish,
                                      tarn_private_hdf5_describe};
    const tarn_status status = tarn_private_write_group(sampler, fields, count, tarn_private_hdf5_take, &steps, &out);
    if (status != TARN_OK && out.created) {
        tarn_private_hdf5_finish(&out);
        for (size_t index = 0; index < out.columns; index++) {
            H5Ldelete(group, tarn_private_hdf5_column(&out, index).name, H5P_DEFAULT);
        }
    }
    free(out.datasets);
    if (out.silenced) H5Eset_auto2(H5E_DEFAULT, out.handler, out.handler_context);
    return status;
}

#ifdef __cplusplus
}
#endif

#endif /* TARN_HDF5_H */
