/* The floating-point modes that a host may have set. */
#ifndef FLOAT_MODES_H
#define FLOAT_MODES_H

#include <stdint.h>

typedef struct {
    int traps, rounding, flush;
} float_mode;

enum { FLOAT_MODES = 6 };
extern const float_mode default_float_mode, float_modes[FLOAT_MODES];

/* Returns the control bits for leave_mode, which checks that they are unchanged and that no fault was raised. */
uint64_t enter_mode(float_mode mode);
void leave_mode(float_mode mode, uint64_t control_bits);

#endif
