#include "plain_sum.h"

#include <tarn.h>

/* Two additions a cycle with a latency of four cycles need eight independent chains. */
enum { CHAINS = 8 };
#define UNROLLED _Pragma("GCC unroll 8")

/* Adds in the weights' own type, `lanes` neighbours at a time. The vectors are explicit, because a compiler may not
 * reorder floating-point additions by itself. SSE2 can add straight from memory only if it is aligned. */
#define DEFINE_SUM(name, attributes, scalar, vector, spacing, alignment)                                               \
    attributes static double name(const char *weights, size_t count, size_t stride) {                                  \
        const size_t lanes = sizeof(vector) / sizeof(scalar);                                                          \
        vector chains[CHAINS], loaded;                                                                                 \
        scalar total = 0, rest[sizeof(vector) / sizeof(scalar)];                                                       \
        UNROLLED for (int c = 0; c < CHAINS; c++) chains[c] = (vector){0};                                             \
        for (; count >= CHAINS * lanes; count -= CHAINS * lanes, weights += CHAINS * (spacing)) {                      \
            UNROLLED for (size_t c = 0; c < CHAINS; c++) {                                                             \
                memcpy(&loaded, __builtin_assume_aligned(weights + c * (spacing), alignment), sizeof loaded);          \
                chains[c] += loaded;                                                                                   \
            }                                                                                                          \
        }                                                                                                              \
        vector all =                                                                                                   \
            ((chains[0] + chains[1]) + (chains[2] + chains[3])) + ((chains[4] + chains[5]) + (chains[6] + chains[7])); \
        for (; count >= lanes; count -= lanes, weights += (spacing)) {                                                 \
            memcpy(&loaded, weights, sizeof loaded);                                                                   \
            all += loaded;                                                                                             \
        }                                                                                                              \
        memcpy(rest, &all, sizeof all);                                                                                \
        for (size_t i = 0; i < lanes; i++) total += rest[i];                                                           \
        for (size_t i = 0; i < count; i++) {                                                                           \
            memcpy(rest, weights + i * stride, sizeof(scalar));                                                        \
            total += rest[0];                                                                                          \
        }                                                                                                              \
        return total;                                                                                                  \
    }

#define DEFINE_PACKED_SUMS(set, attributes, bytes)                                                                     \
    typedef double set##_doubles __attribute__((vector_size(bytes)));                                                  \
    typedef float set##_floats __attribute__((vector_size(bytes)));                                                    \
    DEFINE_SUM(set##_sum_doubles, attributes, double, set##_doubles, bytes, bytes)                                     \
    DEFINE_SUM(set##_sum_floats, attributes, float, set##_floats, bytes, bytes)

/* Strided weights take one load each, whatever the instruction set. */
DEFINE_SUM(strided_sum_doubles, , double, double, stride, 1)
DEFINE_SUM(strided_sum_floats, , float, float, stride, 1)
DEFINE_PACKED_SUMS(portable, , 16)
#ifdef __x86_64__
DEFINE_PACKED_SUMS(avx2, __attribute__((target("avx2"))), 32)
DEFINE_PACKED_SUMS(avx512, __attribute__((target("avx512f"))), 64)
#endif

plain_sum *plain_sum_for(uint32_t kernel, uint32_t weight_type, size_t stride) {
    const int floats = weight_type == TARN_F32;
    if (stride != (floats ? sizeof(float) : sizeof(double))) return floats ? strided_sum_floats : strided_sum_doubles;
    switch (kernel) {
#ifdef __x86_64__
    case TARN_KERNEL_AVX2: return floats ? avx2_sum_floats : avx2_sum_doubles;
    case TARN_KERNEL_AVX512: return floats ? avx512_sum_floats : avx512_sum_doubles;
#endif
    default: return floats ? portable_sum_floats : portable_sum_doubles;
    }
}
