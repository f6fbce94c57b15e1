#include "guarded.h"

#include <sys/mman.h>
#include <unistd.h>

#include "check.h"

/* These go past the heap spy. */
void *__real_mmap(void *address, size_t size, int access, int kind, int file, off_t offset);
int __real_munmap(void *block, size_t size);

size_t page_size(void) { return (size_t)sysconf(_SC_PAGESIZE); }

guarded guarded_alloc(size_t size) {
    size_t page = page_size(), usable = (size + page - 1) / page * page;
    unsigned char *all = __real_mmap(NULL, usable + 2 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(all != MAP_FAILED && mprotect(all + page, usable, PROT_READ | PROT_WRITE) == 0);
    return (guarded){all + page, all + page + usable};
}

void guarded_free(guarded memory) {
    CHECK(__real_munmap(memory.begin - page_size(), (size_t)(memory.end - memory.begin) + 2 * page_size()) == 0);
}
