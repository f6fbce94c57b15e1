#include "heap_spy.h"

#include <errno.h>
#include <malloc.h>
#include <sys/mman.h>

#include "check.h"

struct heap_spy heap;

void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size);
int __real_posix_memalign(void **block, size_t alignment, size_t size);
void __real_free(void *block);
void *__real_mmap(void *address, size_t size, int access, int kind, int file, off_t offset);
int __real_munmap(void *block, size_t size);

void heap_watch(long failing_call) {
    heap.peak = heap.held;
    heap.calls = 0;
    heap.failing_call = failing_call;
}

static int granted(void) { return ++heap.calls != heap.failing_call; }

static void hold(size_t size) {
    size_t held = heap.held += size;
    if (held > heap.peak) heap.peak = held;
}

static void *counted(void *block) {
    hold(malloc_usable_size(block));
    return block;
}

void *__wrap_malloc(size_t size) { return granted() ? counted(__real_malloc(size)) : NULL; }

void *__wrap_calloc(size_t count, size_t size) { return granted() ? counted(__real_calloc(count, size)) : NULL; }

void *__wrap_realloc(void *block, size_t size) {
    size_t before = malloc_usable_size(block);
    void *moved = granted() ? __real_realloc(block, size) : NULL;
    if (moved) heap.held -= before;
    return counted(moved);
}

int __wrap_posix_memalign(void **block, size_t alignment, size_t size) {
    int error = granted() ? __real_posix_memalign(block, alignment, size) : ENOMEM;
    if (!error) counted(*block);
    return error;
}

void __wrap_free(void *block) {
    heap.held -= malloc_usable_size(block);
    __real_free(block);
}

void *__wrap_mmap(void *address, size_t size, int access, int kind, int file, off_t offset) {
    void *block = granted() ? __real_mmap(address, size, access, kind, file, offset) : MAP_FAILED;
    if (block != MAP_FAILED) hold(size);
    return block;
}

int __wrap_munmap(void *block, size_t size) {
    heap.held -= size;
    return __real_munmap(block, size);
}

/* Not zeroed, so that Valgrind sees output that Tarn failed to write. */
void *test_alloc(size_t count, size_t size) {
    void *block = __real_malloc(count && size ? count * size : 1);
    CHECK_THAT(block, "the test needs %zu times %zu bytes", count, size);
    return block;
}

void test_free(void *block) { __real_free(block); }
