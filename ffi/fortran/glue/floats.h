/* Weights of the kind real32. */
#ifndef TARN_FORTRAN_FLOATS_H
#define TARN_FORTRAN_FLOATS_H

#include <stdint.h>
#include <string.h>

/* A float as a double, in any floating-point mode. The processor's conversion turns a subnormal number into 0 in a
 * program that was linked with -Ofast, and traps on a signalling NaN. */
static inline double widened(float weight) {
    const uint32_t sign = 0x80000000, exponent = 0x7f800000, fraction = 0x007fffff;
    uint32_t bits;
    memcpy(&bits, &weight, sizeof bits);
    if ((bits & exponent) == 0) return (double)(bits & fraction) * (bits & sign ? -0x1p-149 : 0x1p-149);
    /* Moves the fraction to the top of the double's, and changes the exponent's bias from 127 to 1023. Infinity and NaN
     * have all bits of the exponent set in both formats. */
    uint64_t wide = (uint64_t)(bits & sign) << 32 | (uint64_t)(bits & ~sign) << (52 - 23);
    wide += (uint64_t)((bits & exponent) == exponent ? 2047 - 255 : 1023 - 127) << 52;
    double result;
    memcpy(&result, &wide, sizeof result);
    return result;
}

#endif
