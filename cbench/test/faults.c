/* Linked into cbench with --wrap, to show that its checks can fail. FAULT names the lie. */
#include <stdlib.h>
#include <tarn.h>

uint64_t __real_tarn_size(const tarn_sampler *);
uint64_t __real_tarn_local_size(const tarn_sampler *);
tarn_status __real_tarn_resample(tarn_resampler *, const tarn_batch *, const tarn_resampling *, uint32_t *,
                                 tarn_outcome *);
tarn_status __real_tarn_move(tarn_resampler *, const uint32_t *, const void *, size_t, void *, size_t);

static int lies(const char *name) { return strcmp(getenv("FAULT"), name) == 0; }

uint64_t __wrap_tarn_size(const tarn_sampler *s) { return __real_tarn_size(s) + lies("size"); }
uint64_t __wrap_tarn_local_size(const tarn_sampler *s) { return __real_tarn_local_size(s) - lies("local_size"); }

tarn_status __wrap_tarn_resample(tarn_resampler *r, const tarn_batch *population, const tarn_resampling *how,
                                 uint32_t *copies, tarn_outcome *outcome) {
    tarn_resampling asked = *how;
    asked.size += lies("level");
    const tarn_status status = __real_tarn_resample(r, population, &asked, copies, outcome);
    copies[0] += 2 * lies("item");
    if (lies("sum")) {
        while (*copies) copies++;
        *copies = 1; /* which that item might have had */
    }
    return status;
}

tarn_status __wrap_tarn_move(tarn_resampler *r, const uint32_t *copies, const void *records, size_t size, void *out,
                             size_t capacity) {
    const tarn_status status = __real_tarn_move(r, copies, records, size, out, capacity);
    ((char *)out)[capacity * size - 1] ^= lies("move");
    return status;
}
