/* Prints how many known answers a dialect gets wrong. This file is compiled with no fast-math option, and converts the
 * weights before the dialect has run. With an argument, it plants one wrong answer. */
#include <math.h>
#include <stdio.h>

#include "dialect.h"

int main(int argc, char **argv) {
    static answer answers[] = {
#include "filter-answers.txt"
    };
    enum { COUNT = sizeof answers / sizeof *answers };
    static weight weights[COUNT];
    int floats = 0;
    for (int i = 0; i < COUNT; i++) {
        weight *w = &weights[i];
        memcpy(&w->wide, &answers[i].weight_bits, sizeof w->wide);
        w->narrow = (float)w->wide;
        w->is_float = w->narrow == w->wide || isnan(w->wide);
        floats += w->is_float;
    }
    (void)argv;
    if (argc > 1) answers[COUNT - 1].passes ^= 1;
    printf("%d wrong of %d, %d also as floats\n", count_wrong(answers, weights, COUNT), COUNT, floats);
    return 0;
}
