/* Rules out items that cannot get into the sample, where the data lives: on a GPU, or in any other loop. Only the
 * items that pass need be copied and inserted. SPDX-License-Identifier: MIT OR Apache-2.0
 *
 * For C99, C++, CUDA, HIP, OpenCL C and OpenMP target regions, and for kernels that NVRTC or hipRTC compiles at run
 * time. It needs no library and no other header of Tarn's. It does no floating-point arithmetic, so fast-math options,
 * flush-to-zero and traps have no effect on it.
 *
 * For another kind of device, define TARN_FILTER_FUNCTION as the qualifiers that its functions need. */
#ifndef TARN_FILTER_H
#define TARN_FILTER_H

#if defined(__OPENCL_VERSION__) || defined(__OPENCL_C_VERSION__)
typedef ulong tarn_private_u64;
typedef uint tarn_private_u32;
#define TARN_PRIVATE_COPY_BITS(bits, real, opencl_cast) ((bits) = opencl_cast(real))
#ifdef cl_khr_fp64
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#else
#define TARN_PRIVATE_NO_DOUBLES
#endif
#else
#if defined(__CUDACC_RTC__) || defined(__HIPCC_RTC__) /* compilers at run time have no standard headers */
typedef unsigned long long tarn_private_u64;
typedef unsigned int tarn_private_u32;
#else
#include <stdint.h>
#include <string.h>
typedef uint64_t tarn_private_u64;
typedef uint32_t tarn_private_u32;
#endif
#if defined(__GNUC__) && !defined(__NVCC__)
#define TARN_PRIVATE_COPY_BITS(bits, real, opencl_cast) __builtin_memcpy(&(bits), &(real), sizeof(bits))
#else
#define TARN_PRIVATE_COPY_BITS(bits, real, opencl_cast) memcpy(&(bits), &(real), sizeof(bits))
#endif
#endif

/* tarn.hpp includes this header, and many C++ programs forbid the casts of C. */
#ifdef __cplusplus
#define TARN_PRIVATE_CAST(type, value) static_cast<type>(value)
#else
#define TARN_PRIVATE_CAST(type, value) ((type)(value))
#endif

#ifndef TARN_FILTER_FUNCTION
#if defined(__CUDA__) || defined(__HIP__) /* Clang, where __device__ needs the vendor's headers */
#define TARN_FILTER_FUNCTION static inline __attribute__((host, device))
#elif defined(__CUDACC__) || defined(__HIPCC__)
#define TARN_FILTER_FUNCTION static inline __host__ __device__
#else
#define TARN_FILTER_FUNCTION static inline
#endif
#endif

/* A compiler that is told that no number is NaN or infinite may drop a test for them, even one on the bits. It cannot
 * follow them through a volatile variable. */
#if (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__) || defined(__FAST_RELAXED_MATH__)
#define TARN_PRIVATE_OPAQUE volatile
#else
#define TARN_PRIVATE_OPAQUE
#endif

/**
 * Plain data from `tarn_get_filter`, to be passed by value to a kernel. It stays safe while the stream goes on, but not
 * after a reset or a load. One that is all zeros lets everything pass. The fields are not for the caller.
 */
typedef struct tarn_filter {
    tarn_private_u64 salt;      /* added to an ID before it is hashed */
    tarn_private_u64 threshold; /* a double without a sign and with 12 bits of exponent, or 0 while there is none */
    tarn_private_u64 flags;     /* bit 0: uniform sampling */
    tarn_private_u64 reserved;
} tarn_filter;

/* OpenMP has target directives since version 4.0, of July 2013. HIP has OpenMP for the host alone, and refuses them. */
#if defined(_OPENMP) && _OPENMP >= 201307 && !defined(__HIP__)
#define TARN_PRIVATE_OPENMP_TARGET
#if _OPENMP >= 202111 /* version 5.2 deprecates the form without `begin` */
#pragma omp begin declare target
#else
#pragma omp declare target
#endif
#endif

/* The hash behind keys by ID: mx3, revision 2. */
TARN_FILTER_FUNCTION tarn_private_u64 tarn_private_mix(tarn_private_u64 x) {
    const tarn_private_u64 multiplier = 0xbea225f9eb34556du;
    x = (x ^ x >> 32) * multiplier;
    x = (x ^ x >> 29) * multiplier;
    x = (x ^ x >> 32) * multiplier;
    return x ^ x >> 29;
}

/* The leading 31 bits of the mantissa of a normal number. One unit is added for the bits cut off, and one to exceed the
 * rounding errors of a key. */
TARN_FILTER_FUNCTION tarn_private_u64 tarn_private_mantissa_above(tarn_private_u64 bits, int fraction_bits) {
    const tarn_private_u64 leading_one = TARN_PRIVATE_CAST(tarn_private_u64, 1) << 63;
    return ((bits << (63 - fraction_bits) | leading_one) >> 33) + 2;
}

/* An item's key is -ln(1 - u) / w, where u is its hash as a fraction of 1. Since -ln(1 - u) >= u, a key at or below the
 * threshold t needs u <= t w. That product can lie far outside the range of doubles, so it is formed from integers and
 * rounded up. `bits` are those of the weight w, in the IEEE 754 format with these widths. */
TARN_FILTER_FUNCTION int tarn_private_passes(tarn_filter filter, tarn_private_u64 bits, int exponent_bits,
                                             int fraction_bits, tarn_private_u64 id) {
    const int bias = (1 << (exponent_bits - 1)) - 1;
    const tarn_private_u64 smallest_normal = TARN_PRIVATE_CAST(tarn_private_u64, 1) << fraction_bits;
    const tarn_private_u64 sign = smallest_normal << exponent_bits;
    const tarn_private_u64 infinity = sign - smallest_normal;
    if (filter.threshold == 0) return 1;
    if (filter.flags & 1) bits = TARN_PRIVATE_CAST(tarn_private_u64, bias) << fraction_bits; /* the weight 1 */
    if (bits == 0 || bits == sign) return 0;
    if (bits >= infinity) return 1; /* infinite, NaN or negative: the insert must see it */

    int exponent = -bias;
    for (; bits < smallest_normal; bits <<= 1) exponent--;
    exponent += TARN_PRIVATE_CAST(int, bits >> fraction_bits);

    /* t w 2^64 <= product 2^shift, as each mantissa has 30 bits after its point. */
    const int threshold_exponent = TARN_PRIVATE_CAST(int, filter.threshold >> 52) - 2047;
    const int shift = exponent + threshold_exponent + 64 - 2 * 30;
    const tarn_private_u64 product =
        tarn_private_mantissa_above(bits, fraction_bits) * tarn_private_mantissa_above(filter.threshold, 52);
    const tarn_private_u64 hash = tarn_private_mix(id + filter.salt);
    if (shift >= 0) return shift > 63 || hash >> shift <= product;
    return hash <= (shift < -63 ? 0 : product >> -shift);
}

#ifndef TARN_PRIVATE_NO_DOUBLES
/**
 * 0 only if inserting the item could change neither the sample, nor its inclusions, nor the status. So invalid weights
 * pass. Uniform sampling ignores `weight`.
 */
TARN_FILTER_FUNCTION int tarn_filter_passes(tarn_filter filter, double weight, tarn_private_u64 id) {
    tarn_private_u64 bits;
    TARN_PRIVATE_COPY_BITS(bits, weight, as_ulong);
    TARN_PRIVATE_OPAQUE tarn_private_u64 opaque = bits;
    return tarn_private_passes(filter, opaque, 11, 52, id);
}
#endif

/** The same for a float. Converting it to a double could flush it to zero, and some devices have no doubles. */
TARN_FILTER_FUNCTION int tarn_filter_passes_float(tarn_filter filter, float weight, tarn_private_u64 id) {
    tarn_private_u32 bits;
    TARN_PRIVATE_COPY_BITS(bits, weight, as_uint);
    TARN_PRIVATE_OPAQUE tarn_private_u32 opaque = bits;
    return tarn_private_passes(filter, opaque, 8, 23, id);
}

#ifdef TARN_PRIVATE_OPENMP_TARGET
#pragma omp end declare target
#endif

#endif /* TARN_FILTER_H */
