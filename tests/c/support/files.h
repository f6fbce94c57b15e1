/* Files in the working directory, which all ranks share. Every function here is collective on MPI_COMM_WORLD. */
#ifndef FILES_H
#define FILES_H

#include <stddef.h>
#include <stdint.h>

/* Makes the folder "files" empty. */
void files_clear(void);
/* The entries of that folder. */
int files_count(void);

typedef struct {
    unsigned char *bytes; /* for test_free; followed by a zero */
    size_t size;
} contents;

contents file_read(const char *path);
void file_write(const char *path, const void *bytes, size_t size);
uint64_t file_digest(const char *path);

/* Writes past this many bytes of a file fail from now on, as on a full disk. 0 lifts the limit. */
void files_limit(size_t bytes);

#endif
