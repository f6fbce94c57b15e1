/* Stands in for a compiler whose descriptors are not those of Fortran 2018. Linked with --wrap=tarn_fortran_locate, it
 * rewrites gfortran's on their way to the glue. DESCRIPTORS in the environment says how:
 *
 *   elements  as gfortran 8 has them: an offset in the second word, and strides that count elements
 *   blank     without strides that the glue could find
 *
 * Each ends at a page that cannot be read, so a search without a bound crashes. */
#define _DEFAULT_SOURCE
#include <ISO_Fortran_binding.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

void __real_tarn_fortran_locate(const void *actual, const void *probe, void *array);

static char *before_a_guard(size_t size) {
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    char *pages = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED || mprotect(pages + page, page, PROT_NONE) != 0) abort();
    return pages + page - size;
}

static const void *rewritten(const CFI_cdesc_t *standard) {
    const char *how = getenv("DESCRIPTORS");
    if (!how) abort();
    size_t size = sizeof *standard + (size_t)standard->rank * sizeof(CFI_dim_t);
    CFI_cdesc_t *foreign = memcpy(before_a_guard(size), standard, size);
    for (int d = 0; d < standard->rank; d++) {
        foreign->dim[d].sm = strcmp(how, "blank") == 0 ? 0 : standard->dim[d].sm / (CFI_index_t)standard->elem_len;
    }
    if (strcmp(how, "elements") == 0) foreign->elem_len = SIZE_MAX;
    return foreign;
}

void __wrap_tarn_fortran_locate(const CFI_cdesc_t *actual, const CFI_cdesc_t *probe, void *array) {
    __real_tarn_fortran_locate(rewritten(actual), rewritten(probe), array);
}
