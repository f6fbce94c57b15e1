/* Makes all simulated ranks scan one buffer, since 5,120 batches of 10^6 doubles would take 41 GB. Their random keys
 * are still their own. The linker puts it in front of cbench's input.c (--wrap). It needs uniform input, and does
 * nothing without --reuse. */
#include "../../cbench/input.h"

void __real_input_open(input *, const options *, int);
void __real_input_fill(input *, uint64_t, uint64_t, double);
void __real_input_close(input *);

static input shared;
static options settings; /* a copy, as a rank's own may be gone before the last rank ends */

void __wrap_input_open(input *in, const options *o, int rank) {
    if (!o->reuse) {
        __real_input_open(in, o, rank);
        return;
    }
    if (!shared.o) {
        settings = *o;
        __real_input_open(&shared, &settings, rank);
    }
    *in = shared;
}

/* Only the first rank to ask for these weights generates them. */
void __wrap_input_fill(input *in, uint64_t count, uint64_t batch, double scale) {
    static uint64_t filled;
    static double filled_scale;
    if (!in->o->reuse) {
        __real_input_fill(in, count, batch, scale);
    } else if (count > filled || scale != filled_scale) {
        __real_input_fill(&shared, filled = count, batch, filled_scale = scale);
    }
}

void __wrap_input_close(input *in) {
    if (!in->o->reuse) __real_input_close(in);
}
