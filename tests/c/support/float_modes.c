#include "float_modes.h"

#include <fenv.h>

#include "check.h"

#if defined(__x86_64__)
#include <xmmintrin.h>
static const uint64_t flush_to_zero = 0x8040; /* FTZ and DAZ */
static uint64_t control(void) { return _mm_getcsr() & ~0x3fu; }
static void set_control(uint64_t bits) { _mm_setcsr((unsigned)bits); }
#elif defined(__aarch64__)
static const uint64_t flush_to_zero = 1 << 24;
static uint64_t control(void) {
    uint64_t bits;
    __asm__ volatile("mrs %0, fpcr" : "=r"(bits));
    return bits;
}
static void set_control(uint64_t bits) { __asm__ volatile("msr fpcr, %0" : : "r"(bits)); }
#else
static const uint64_t flush_to_zero = 0;
static uint64_t control(void) { return (uint64_t)fegetexcept() << 32 | (uint64_t)fegetround(); }
static void set_control(uint64_t bits) { (void)bits; }
#endif

enum { FAULTS = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW };

const float_mode default_float_mode = {0, FE_TONEAREST, 0};
const float_mode float_modes[] = {{FAULTS, FE_TONEAREST, 0}, {0, FE_TONEAREST, 1},
                                  {0, FE_UPWARD, 0},         {0, FE_DOWNWARD, 0},
                                  {0, FE_TOWARDZERO, 0},     {FAULTS | FE_UNDERFLOW, FE_UPWARD, 1}};

uint64_t enter_mode(float_mode mode) {
    fesetround(mode.rounding);
    feclearexcept(FE_ALL_EXCEPT);
    feenableexcept(mode.traps);
    if (mode.flush) set_control(control() | flush_to_zero);
    return control();
}

void leave_mode(float_mode mode, uint64_t control_bits) {
    CHECK(control() == control_bits && fegetround() == mode.rounding && !fetestexcept(FAULTS));
    fesetenv(FE_DFL_ENV);
}
