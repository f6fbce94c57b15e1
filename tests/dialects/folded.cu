/* The device side of CUDA and HIP, where there is no GPU to run it. All inputs are constants, so the optimizer works
 * the filter out for the device. A call of wrong_answer is left only if an answer is wrong, or was not worked out. */
#include "answers.h"

extern "C" __attribute__((device)) void wrong_answer(void);

constexpr answer answers[] = {
#include "filter-answers.txt"
#ifdef PLANT_A_WRONG_ANSWER
    {0, 0, 0, 0, 0, 0},
#endif
};

/* Not a loop: the optimizer would not trust an array in device memory, since the host may write to it. */
template <unsigned I> __attribute__((device, flatten)) static void check_from() {
    if constexpr (I < sizeof answers / sizeof *answers) {
        constexpr auto salt = answers[I].salt, threshold = answers[I].threshold, flags = answers[I].flags;
        constexpr auto bits = answers[I].weight_bits, id = answers[I].id, passes = answers[I].passes;
        const double wide = __builtin_bit_cast(double, bits);
        const float narrow = (float)wide;
        if (is_wrong({salt, threshold, flags, bits, id, passes}, {wide, narrow, narrow == wide})) wrong_answer();
        check_from<I + 1>();
    }
}

extern "C" __attribute__((global)) void check_answers(void) { check_from<0>(); }
