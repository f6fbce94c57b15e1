#include "files.h"

#include <dirent.h>
#include <signal.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "heap_spy.h"
#include "runner.h"
#include "sample.h"

static int visit_entries(int remove_them) {
    int count = 0;
    DIR *folder = opendir("files");
    CHECK(folder);
    for (const struct dirent *entry; (entry = readdir(folder));) {
        if (strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0) continue;
        count++;
        if (remove_them) CHECK(unlinkat(dirfd(folder), entry->d_name, 0) == 0);
    }
    closedir(folder);
    return count;
}

void files_clear(void) {
    PMPI_Barrier(MPI_COMM_WORLD);
    if (rank == 0 && mkdir("files", 0777) != 0) visit_entries(1);
    PMPI_Barrier(MPI_COMM_WORLD);
}

int files_count(void) { return (int)sum_over_ranks(rank == 0 ? (uint64_t)visit_entries(0) : 0); }

contents file_read(const char *path) {
    struct stat about;
    FILE *file = fopen(path, "rb");
    CHECK_THAT(file && fstat(fileno(file), &about) == 0, "cannot open %s", path);
    contents c = {test_alloc(1, (size_t)about.st_size + 1), (size_t)about.st_size};
    CHECK(fread(c.bytes, 1, c.size, file) == c.size && fclose(file) == 0);
    c.bytes[c.size] = 0;
    PMPI_Barrier(MPI_COMM_WORLD);
    return c;
}

void file_write(const char *path, const void *bytes, size_t size) {
    if (rank == 0) {
        FILE *file = fopen(path, "wb");
        CHECK(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
    }
    PMPI_Barrier(MPI_COMM_WORLD);
}

uint64_t file_digest(const char *path) {
    contents c = file_read(path);
    uint64_t digest = digest_bytes(c.size, c.bytes, c.size);
    test_free(c.bytes);
    return digest;
}

void files_limit(size_t bytes) {
    struct rlimit limit;
    CHECK(signal(SIGXFSZ, SIG_IGN) != SIG_ERR && getrlimit(RLIMIT_FSIZE, &limit) == 0);
    limit.rlim_cur = bytes ? bytes : limit.rlim_max;
    CHECK(setrlimit(RLIMIT_FSIZE, &limit) == 0);
}
