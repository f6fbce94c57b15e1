/* The parts of cbench that need no MPI job: plain sums, inputs, medians, refusals. */
#include <math.h>
#include <stdlib.h>
#include <tarn.h>

#include "../input.h"
#include "../plain_sum.h"
#include "../series.h"
#include "../shapes.h"
#include "../usual_comb.h"

#define CHECK(condition)                                                                                               \
    if (!(condition)) printf("line %d: %s\n", __LINE__, #condition), exit(1)

/* Small whole numbers add exactly in any order. The gaps hold NaNs, so that reading one shows. */
static void check_sum(uint32_t kernel, uint32_t type, size_t stride) {
    enum { LONGEST = 300 };
    static char buffer[LONGEST * 24] __attribute__((aligned(64)));
    memset(buffer, 0xff, sizeof buffer);
    for (size_t count = 0; count < LONGEST; count++) {
        CHECK(plain_sum_for(kernel, type, stride)(buffer, count, stride) == (double)(count * (count + 1) / 2));
        if (type == TARN_F32) memcpy(buffer + count * stride, &(float){(float)count + 1}, sizeof(float));
        if (type == TARN_F64) memcpy(buffer + count * stride, &(double){(double)count + 1}, sizeof(double));
    }
}

static void sums_read_every_weight_once(void) {
    for (uint32_t kernel = TARN_KERNEL_PORTABLE; kernel_names[kernel]; kernel++) {
        CHECK(strcmp(kernel_names[kernel], tarn_kernel_name(kernel)) == 0);
        if (!tarn_kernel_available(kernel)) continue;
        for (size_t stride = 4; stride <= 24; stride++) {
            check_sum(kernel, TARN_F32, stride);
            if (stride >= sizeof(double)) check_sum(kernel, TARN_F64, stride);
        }
    }
}

/* Within 6% of a deviation: 3.8 standard errors of the mean of the skewed input's pool, which is the least precise
 * figure here. The seed is fixed; one seed in 8,000 would fail. */
static bool has_moments(uint32_t kind, uint32_t weight_scale, int rank, double mean, double deviation) {
    const uint64_t batch = 200;
    options o = {.batch_size = 100001, .stride = sizeof(double), .input = kind, .scale = 1, .seed = 1};
    o.weight_scale = weight_scale;
    input in;
    double sum = 0, squares = 0;
    input_open(&in, &o, rank);
    input_fill(&in, o.batch_size, batch, 1);
    for (const double *w = (double *)in.weights; w < (double *)in.weights + o.batch_size; w++) {
        CHECK(*w > 0 || weight_scale != TARN_PLAIN_WEIGHTS);
        sum += *w - mean;
        squares += (*w - mean) * (*w - mean);
    }
    input_close(&in);
    const double n = (double)o.batch_size;
    return fabs(sum / n) < 0.06 * deviation && fabs(sqrt(squares / n) - deviation) < 0.06 * deviation;
}

static void inputs_are_the_papers(void) {
    CHECK(has_moments(INPUT_UNIFORM, TARN_PLAIN_WEIGHTS, 3, 50, 100 / sqrt(12)));
    CHECK(has_moments(INPUT_SKEWED, TARN_PLAIN_WEIGHTS, 3, 203, 10));
    CHECK(!has_moments(INPUT_SKEWED, TARN_PLAIN_WEIGHTS, 5, 203, 10));
}

/* In the scale of logarithms, log-normal weights are normal. */
static void inputs_of_resampling_have_their_laws(void) {
    CHECK(has_moments(INPUT_EXPONENTIAL, TARN_PLAIN_WEIGHTS, 0, 1, 1));
    CHECK(has_moments(INPUT_EXPONENTIAL, TARN_SIGNED_WEIGHTS, 0, 0, sqrt(2)));
    CHECK(has_moments(INPUT_LOGNORMAL, TARN_LOG_WEIGHTS, 0, 0, 1.5));
    CHECK(!has_moments(INPUT_EXPONENTIAL, TARN_LOG_WEIGHTS, 0, 0, 1.5));
}

static void shapes_have_their_heavy_items(void) {
    const options o = {.batch_size = 64000, .stride = sizeof(double), .scale = 1, .seed = 1};
    double *giants = weights_of_shape(&o, SHAPE_GIANTS, 0), *zeros = weights_of_shape(&o, SHAPE_ZEROS, 0);
    CHECK(giants[0] == 1e12 && giants[2] == 1e6 && giants[3] <= 1 && giants[3] > 0.99);
    CHECK(zeros[3999] > 0 && zeros[4000] == 0);
    free(giants);
    free(zeros);
}

/* The weights are the numbers below `count`, so an order must hold each of them once. */
static double *checked_order(uint64_t count, uint32_t order) {
    const options o = {.batch_size = count, .seed = 1};
    double *descending = malloc(count * sizeof *descending);
    CHECK(descending);
    for (uint64_t i = 0; i < count; i++) descending[i] = (double)(count - 1 - i);
    double *weights = weights_in_order(&o, order, descending);
    for (uint64_t i = 0; i < count; i++) {
        double *source = &descending[count - 1 - (uint64_t)weights[i]];
        CHECK(*source == weights[i]);
        *source = -1;
    }
    free(descending);
    return weights;
}

static void orders_move_the_weights_to_their_places(void) {
    enum { COUNT = 70000 };
    static const uint64_t of_second_heaviest[ORDERS] = {
        [ORDER_ASCENDING] = COUNT - 2,  [ORDER_DESCENDING] = 1,    [ORDER_HEAVY_FIRST] = 1,   [ORDER_HEAVY_LATER] = 101,
        [ORDER_HEAVY_LAST] = COUNT - 2, [ORDER_STRETCHES] = 32768, [ORDER_CLUSTERED] = 15000, [ORDER_PERIODIC] = 128};
    for (uint32_t order = ORDER_SHUFFLED; order < ORDERS; order++) {
        free(checked_order(128, order));
        double *weights = checked_order(COUNT, order);
        CHECK(!of_second_heaviest[order] || weights[of_second_heaviest[order]] == COUNT - 2);
        int rises = 0, heavy_at_end = 0;
        for (int i = 1; i < COUNT; i++) rises += weights[i] > weights[i - 1];
        for (int i = COUNT / 16 * 15; i < COUNT; i++) heavy_at_end += weights[i] >= COUNT / 16 * 15;
        CHECK((abs(rises - COUNT / 2) > COUNT / 20) == (order == ORDER_ASCENDING || order == ORDER_DESCENDING));
        CHECK((heavy_at_end == COUNT / 16) == (order == ORDER_ASCENDING || order == ORDER_LIGHT_FIRST));
        free(weights);
    }
}

static void the_usual_comb_counts_its_teeth(void) {
    const double weights[] = {1, 0, 5, 1, 1}; /* the teeth are at 0.5, 2.5, 4.5 and 6.5 */
    const uint32_t teeth[] = {1, 0, 2, 1, 0};
    uint32_t copies[5];
    usual_comb(weights, 5, 4, 0.25, copies);
    CHECK(memcmp(copies, teeth, sizeof teeth) == 0);
}

static void medians_cover_the_whole_run(void) {
    static series few, many;
    for (int i = 4; i > 0; i--) series_add(&few, i * i);
    CHECK(series_median(&few) == 6.5);
    for (int i = 0; i < 1000000; i++) series_add(&many, i);
    CHECK(fabs(series_median(&many) - 500000) < 1000);
}

static bool parses(const char *line, options *o, char refusal[REFUSAL_SIZE]) {
    char copy[128], *words[16] = {"cbench"};
    int count = 1;
    for (char *word = strtok(strcpy(copy, line), " "); word; word = strtok(NULL, " ")) words[count++] = word;
    return options_parse(o, count, words, 2, refusal);
}

static void options_are_read_or_refused(void) {
    static const char *const refused[][2] = {
        {"--batch", "unknown option '--batch'"},
        {"1000", "unknown option '1000'"},
        {"-k", "needs a value"},
        {"-k 0", "whole number from 1"},
        {"-k -1", "not '-1'"},
        {"-k 1.5", "not '1.5'"},
        {"-k 10x", "not '10x'"},
        {"-k=", "not ''"},
        {"-k 3e9", "at most 2000000000"},
        {"--seed 18446744073709551616", "whole number"},
        {"--seed 1e30", "whole number"},
        {"-t nan", "not 'nan'"},
        {"-t 1 -n 1", "not both"},
        {"--csv=1", "takes no value"},
        {"--kernel sse", "auto|portable|avx2|avx512, not 'sse'"},
        {"-k 10 --k-max 9", "below k"},
        {"--pivots 4294967297", "at most 256"},
        {"--pivots 2 --selection gather", "needs --selection pivots"},
        {"--stride 4", "less than a double"},
        {"--stride 1e18", "does not fit"},
        {"--sampling uniform --type float", "no weights"},
        {"--sampling uniform --mode sweep", "needs weighted"},
        {"--sampling uniform --keys id --history 5", "use --warmup"},
        {"--sampling uniform -b 1e18 -n 10", "more than 2^64"},
        {"--mode candidate -t 1", "needs --batches"},
        {"--goal thin", "no meaning for --mode run"},
        {"--mode resample --keys id", "no meaning for --mode resample"},
        {"--mode resample -b 1e10 -k 5", "below 2^31"},
        {"--mode resample --record-size 2e9", "at most 2^30"},
        {"--mode resample --tilt 0.5", "from 1 to 1e30"},
        {"--shape zeros", "no meaning for --mode run"},
        {"--mode frame --way offers --threads 2", "needs --way threads"},
        {"--mode frame --dimensions 3", "needs --way grid"},
        {"--mode frame --way grid --dimensions 9 -b 512", "at most 8"},
        {"--mode frame --way grid -b 1000", "whole number to the power 2"},
        {"--mode cliffs -b 100", "at least 128"},
    };
    options o;
    char refusal[REFUSAL_SIZE];
    for (size_t i = 0; i < sizeof refused / sizeof *refused; i++) {
        printf("%s\n", refused[i][0]);
        CHECK(!parses(refused[i][0], &o, refusal) && strstr(refusal, refused[i][1]));
    }
    CHECK(parses("-b 2.5e6 --seed=18446744073709551615 --pivots 1 --type float", &o, refusal));
    CHECK(o.batch_size == 2500000 && o.seed == UINT64_MAX && o.selection == TARN_SELECT_PIVOTS && o.stride == 4);
}

int main(void) {
    sums_read_every_weight_once();
    inputs_are_the_papers();
    inputs_of_resampling_have_their_laws();
    shapes_have_their_heavy_items();
    orders_move_the_weights_to_their_places();
    the_usual_comb_counts_its_teeth();
    medians_cover_the_whole_run();
    options_are_read_or_refused();
    return 0;
}
