/* Not getopt: its state is global, and a simulator runs all ranks in one process. */
#include "options.h"

#include <ctype.h>
#include <errno.h>
#include <float.h>
#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <tarn.h>

const char *const sampling_names[] = {"weighted", "uniform", NULL};
const char *const keys_names[] = {"jump", "id", NULL};
const char *const selection_names[] = {"auto", "pivots", "gather", "sampled", "shuffled", NULL};
const char *const kernel_names[] = {"auto", "portable", "avx2", "avx512", NULL};
const char *const type_names[] = {"double", "float", NULL};
const char *const input_names[] = {"uniform", "skewed", "masked", "lone", "heavy", "exponential", "lognormal", NULL};
const char *const mode_names[] = {"run",    "sweep",   "candidate", "tracker",  "files", "gather", "snapshot", "offer",
                                  "insert", "threads", "fill",      "resample", "frame", "cliffs", "load",     NULL};
const char *const goal_names[] = {"equalize", "thin", NULL};
const char *const scheme_names[] = {"pivotal", "comb", NULL};
const char *const weight_scale_names[] = {"plain", "signed", "log", NULL};
const char *const placement_names[] = {"stay", "in-order", "fewest-moves", NULL};
const char *const way_names[] = {"batch", "threads", "offers", "grid", NULL};
const char *const phase_names[] = {"all", "frame", "stream", NULL};
const char *const shape_names[] = {"all", "equal", "uniform", "lognormal", "pareto", "giants", "zeros", "shock", NULL};
const char *const order_names[] = {"all",  "shuffled",  "ascending", "descending", "first",       "later",
                                   "last", "stretches", "clustered", "periodic",   "light-first", NULL};
static const char *const progress_names[] = {"auto", "always", "never", NULL};

#define SAMPLER " --sample-size --keys --seed --batches "
#define FEEDING SAMPLER "--kernel --batch-size --input --scale --history --warmup "
#define RESAMPLING " --goal --scheme --weights --placement --record-size --tilt --no-baselines "

/* The options that a mode takes besides those for the output, each between spaces. Null for a mode that times a
 * stream, and so takes all that describe one. */
static const char *const options_of_mode[sizeof mode_names / sizeof *mode_names] = {
    [MODE_TRACKER] = " --sample-size --seed --batch-size --batches ",
    [MODE_FILES] = " --sample-size --seed --payload-size --batches ",
    [MODE_GATHER] = " --sample-size --seed --payload-size --batches --warmup --to-all ",
    [MODE_SNAPSHOT] = " --sample-size --k-max --sampling --keys --selection --pivots --kernel --seed --batch-size "
                      "--input --scale --type --stride --reuse --batches --warmup ",
    [MODE_OFFER] = FEEDING,
    [MODE_INSERT] = FEEDING "--piece --type --stride ",
    [MODE_THREADS] = FEEDING "--threads --type --stride ",
    [MODE_FILL] = FEEDING "--type --stride ",
    [MODE_RESAMPLE] = RESAMPLING "--sample-size --kernel --seed --batch-size --input --type --stride --reuse --batches "
                                 "--warmup ",
    [MODE_FRAME] = SAMPLER "--kernel --batch-size --input --warmup --payload-size --way --threads --dimensions ",
    [MODE_CLIFFS] = SAMPLER "--kernel --batch-size --shape --order --phase ",
    [MODE_LOAD] = SAMPLER "--payload-size ",
};

typedef enum { FLAG, COUNT, POSITIVE_COUNT, SECONDS, FACTOR, CHOICE } value_kind;

typedef struct {
    const char *name, *short_name;
    value_kind kind;
    size_t offset;
    const char *const *choices;
    const char *help;
} option;

#define AT(field) offsetof(options, field)
static const option table[] = {
    {"--sample-size", "-k", POSITIVE_COUNT, AT(k), NULL, "items in the sample (1000)"},
    {"--k-max", NULL, POSITIVE_COUNT, AT(k_max), NULL, "let the sample's size vary from k to N"},
    {"--sampling", NULL, CHOICE, AT(sampling), sampling_names, "uniform sampling reads no weights"},
    {"--keys", NULL, CHOICE, AT(keys), keys_names, "draw keys by jumps, or hash them from the IDs"},
    {"--selection", NULL, CHOICE, AT(selection), selection_names, "how the ranks find the threshold"},
    {"--pivots", NULL, POSITIVE_COUNT, AT(pivots), NULL, "pivots a round (8); implies --selection pivots"},
    {"--kernel", NULL, CHOICE, AT(kernel), kernel_names, "the scan kernel"},
    {"--payload-size", NULL, COUNT, AT(payload_size), NULL, "bytes with each item (0; files and gather: 48)"},
    {"--to-all", NULL, FLAG, AT(to_all), NULL, "in --mode gather: to all ranks, not to rank 0"},
    {"--seed", NULL, COUNT, AT(seed), NULL, "for the sampler and the input (1)"},
    {"--batch-size", "-b", POSITIVE_COUNT, AT(batch_size), NULL, "items a batch on each rank (1e5; sweep: up to 2^25)"},
    {"--input", NULL, CHOICE, AT(input), input_names, "the weights; uniform is 0..100"},
    {"--scale", NULL, FACTOR, AT(scale), NULL, "multiply the weights by N (1)"},
    {"--type", NULL, CHOICE, AT(weight_type), type_names, "of the weights"},
    {"--stride", NULL, POSITIVE_COUNT, AT(stride), NULL, "bytes from one weight to the next (packed)"},
    {"--reuse", NULL, FLAG, AT(reuse), NULL, "generate the weights once, not for each batch"},
    {"--batches", "-n", POSITIVE_COUNT, AT(batches), NULL, "timed batches (1000)"},
    {"--seconds", "-t", SECONDS, AT(seconds), NULL, "run for this long instead (sweep: 0.2 a point)"},
    {"--history", NULL, COUNT, AT(history), NULL, "start as if N batches had passed (0; sweep: 1e6)"},
    {"--warmup", NULL, COUNT, AT(warmup), NULL, "untimed batches before the timed ones (0; 5 with history)"},
    {"--mode", NULL, CHOICE, AT(mode), mode_names, "what is timed"},
    {"--piece", NULL, POSITIVE_COUNT, AT(piece), NULL, "in --mode insert: items an insert (16)"},
    {"--threads", NULL, POSITIVE_COUNT, AT(threads), NULL, "with --mode or --way threads: those that feed (2)"},
    {"--way", NULL, CHOICE, AT(way), way_names, "in --mode frame: how it is fed"},
    {"--dimensions", NULL, POSITIVE_COUNT, AT(dimensions), NULL, "with --way grid: of the grid (2)"},
    {"--shape", NULL, CHOICE, AT(shape), shape_names, "in --mode cliffs, as are the next two: the weights"},
    {"--order", NULL, CHOICE, AT(order), order_names, "where the heavy ones lie"},
    {"--phase", NULL, CHOICE, AT(phase), phase_names, "a first batch, or later ones"},
    {"--goal", NULL, CHOICE, AT(goal), goal_names, "in --mode resample, as are the next six; -k is the size"},
    {"--scheme", NULL, CHOICE, AT(scheme), scheme_names, "how the roundings depend on each other"},
    {"--weights", NULL, CHOICE, AT(weight_scale), weight_scale_names, "give the input random signs, or as logarithms"},
    {"--tilt", NULL, FACTOR, AT(tilt), NULL, "the last rank's weights are N times the first's (1)"},
    {"--placement", NULL, CHOICE, AT(placement), placement_names, "where a move puts the copies"},
    {"--record-size", NULL, POSITIVE_COUNT, AT(record_size), NULL, "also move records of N bytes"},
    {"--no-baselines", NULL, FLAG, AT(no_baselines), NULL, "time only Tarn"},
    {"--no-sum", NULL, FLAG, AT(no_sum), NULL, "do not time the plain sum"},
    {"--csv", NULL, FLAG, AT(csv), NULL, "print CSV, not a table"},
    {"--progress", NULL, CHOICE, AT(progress), progress_names, "auto shows it on a terminal"},
    {"--help", "-h", FLAG, AT(help), NULL, "print this text"},
    {"--version", NULL, FLAG, AT(version), NULL, "print the library's version"},
};
enum { OPTION_COUNT = sizeof table / sizeof *table, LIST_SIZE = 128 };

typedef struct {
    options *o;
    bool given[OPTION_COUNT];
    char *refusal;
} parser;

static bool refuse(parser *p, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(p->refusal, REFUSAL_SIZE, format, arguments);
    va_end(arguments);
    return false;
}

static const option *find(const char *word, size_t length) {
    for (const option *entry = table; entry < table + OPTION_COUNT; entry++) {
        const char *name = word[0] == '-' && word[1] == '-' ? entry->name : entry->short_name;
        if (name && strlen(name) == length && memcmp(name, word, length) == 0) return entry;
    }
    return NULL;
}

static bool given(const parser *p, const char *name) { return p->given[find(name, strlen(name)) - table]; }

static const char *list_choices(const option *entry, char list[LIST_SIZE]) {
    int used = 0;
    for (const char *const *choice = entry->choices; *choice; choice++) {
        used += snprintf(list + used, (size_t)(LIST_SIZE - used), "%s%s", used ? "|" : "", *choice);
    }
    return list;
}

/* Plain digits keep all 64 bits. Forms such as 2.5e6 go through a double. */
static bool parse_count(const char *text, uint64_t *count) {
    char *end;
    if (!isdigit((unsigned char)*text)) return false;
    errno = 0;
    *count = strtoull(text, &end, 10);
    if (!*end) return errno == 0;
    double value = strtod(text, &end);
    if (*end || value >= 0x1p64) return false;
    *count = (uint64_t)value;
    return (double)*count == value;
}

static bool parse_value(parser *p, const option *entry, const char *text) {
    void *field = (char *)p->o + entry->offset;
    if (entry->kind == CHOICE) {
        char list[LIST_SIZE];
        for (uint32_t i = 0; entry->choices[i]; i++) {
            *(uint32_t *)field = i;
            if (strcmp(text, entry->choices[i]) == 0) return true;
        }
        return refuse(p, "%s takes %s, not '%s'", entry->name, list_choices(entry, list), text);
    }
    if (entry->kind == SECONDS) {
        char *end;
        double seconds = *(double *)field = strtod(text, &end);
        if (!*end && seconds > 0 && seconds <= 1e9) return true;
        return refuse(p, "%s takes a number above 0 and up to 1e9, not '%s'", entry->name, text);
    }
    if (entry->kind == FACTOR) {
        char *end;
        double factor = *(double *)field = strtod(text, &end);
        if (!*end && factor > 0 && factor <= DBL_MAX) return true;
        return refuse(p, "%s takes a finite number above 0, not '%s'", entry->name, text);
    }
    unsigned least = entry->kind == POSITIVE_COUNT;
    if (parse_count(text, field) && *(uint64_t *)field >= least) return true;
    return refuse(p, "%s takes a whole number from %u to 2^64 - 1, not '%s'", entry->name, least, text);
}

static bool parse_words(parser *p, int argc, char **argv) {
    for (int i = 1; i < argc; i++) {
        size_t length = strcspn(argv[i], "=");
        const option *entry = find(argv[i], length);
        if (!entry) return refuse(p, "unknown option '%s'", argv[i]);
        p->given[entry - table] = true;
        const char *value = argv[i][length] ? argv[i] + length + 1 : NULL;
        if (entry->kind == FLAG) {
            if (value) return refuse(p, "%s takes no value", entry->name);
            *(bool *)((char *)p->o + entry->offset) = true;
            continue;
        }
        if (!value && ++i == argc) return refuse(p, "%s needs a value", entry->name);
        if (!parse_value(p, entry, value ? value : argv[i])) return false;
    }
    return true;
}

static void fill_frame_defaults(parser *p) {
    options *o = p->o;
    const bool threaded = o->way == WAY_THREADS;
    if (threaded && !given(p, "--threads")) o->threads = 2;
    if (!given(p, "--sample-size")) o->k = threaded ? 100000 : 2000;
    if (!o->batch_size) o->batch_size = threaded ? 8000000 : o->dimensions == 3 ? 64 * 64 * 64 : 400 * 400;
    if (!o->batches) o->batches = threaded ? 9 : 101;
    if (!given(p, "--warmup")) o->warmup = 1;
}

static void fill_defaults(parser *p, int ranks) {
    options *o = p->o;
    if (given(p, "--pivots") && !given(p, "--selection")) o->selection = TARN_SELECT_PIVOTS;
    if (o->selection == TARN_SELECT_PIVOTS && !o->pivots) o->pivots = 8;
    if (!o->stride) o->stride = options_weight_size(o);
    if (o->mode == MODE_TRACKER && !given(p, "--sample-size")) o->k = 5000;
    if (o->mode == MODE_FILES || o->mode == MODE_GATHER) {
        if (!given(p, "--sample-size")) o->k = 1000000;
        if (!given(p, "--payload-size")) o->payload_size = 48;
        if (!o->batches) o->batches = 5;
    }
    o->all_k = !given(p, "--sample-size");
    o->all_keys = !given(p, "--keys");
    if (o->mode == MODE_FRAME) fill_frame_defaults(p);
    if (o->mode == MODE_CLIFFS && !o->batch_size) o->batch_size = 1 << 17; /* four stretches of the scan */
    if ((o->mode == MODE_CLIFFS || o->mode == MODE_LOAD) && !o->batches) o->batches = 3;
    if (!o->batch_size) o->batch_size = o->mode == MODE_SWEEP ? 1 << 25 : 100000;
    if (o->mode == MODE_SWEEP) {
        o->reuse = true;
        if (!given(p, "--history")) o->history = 1000000;
        if (!o->batches && !o->seconds) o->seconds = 0.2;
    }
    if (o->mode == MODE_RESAMPLE && !given(p, "--sample-size")) o->k = o->batch_size * (uint64_t)ranks;
    if (o->mode == MODE_SNAPSHOT || o->mode == MODE_RESAMPLE) {
        if (!o->batches) o->batches = 21;
        if (!given(p, "--warmup")) o->warmup = 1;
    }
    if (o->mode == MODE_THREADS) {
        /* Some 10 ms, against the 0.1 ms that it may take to start a thread. */
        o->passes = 100000000 / o->batch_size + 1;
        if (!given(p, "--threads")) o->threads = 2;
    }
    if (options_time_feeding(o)) {
        o->reuse = o->no_sum = true;
        if (!o->batches) o->batches = 101;
        if (!given(p, "--history")) o->history = 100000;
    }
    if (!o->batches && !o->seconds) o->batches = 1000;
    if (o->history && !given(p, "--warmup")) o->warmup = 5;
    if (o->sampling == TARN_UNIFORM || o->mode == MODE_CANDIDATE) o->no_sum = true;
}

static bool check_uniform_sampling(parser *p) {
    static const char *const about_weights[] = {"--input", "--scale", "--type", "--stride", "--reuse"};
    for (size_t i = 0; i < sizeof about_weights / sizeof *about_weights; i++) {
        if (given(p, about_weights[i])) return refuse(p, "%s: uniform sampling has no weights", about_weights[i]);
    }
    if (p->o->mode != MODE_RUN && p->o->mode != MODE_SNAPSHOT)
        return refuse(p, "--mode %s needs weighted sampling", mode_names[p->o->mode]);
    if (p->o->keys == TARN_KEYS_BY_ID && p->o->history) {
        return refuse(p, "--history needs weights to scale or jumps to skip by; use --warmup with these options");
    }
    return true;
}

static bool mode_takes(uint32_t mode, const char *name) {
    char word[LIST_SIZE];
    snprintf(word, sizeof word, " %s ", name);
    if (strstr(" --mode --csv --progress ", word)) return true;
    if (options_of_mode[mode]) return strstr(options_of_mode[mode], word) != NULL;
    return !strstr(" --piece --threads --payload-size --to-all --way --dimensions --shape --order --phase" RESAMPLING,
                   word);
}

static bool check_frame(parser *p) {
    const options *o = p->o;
    if (given(p, "--threads") && o->way != WAY_THREADS) return refuse(p, "--threads needs --way threads");
    if (given(p, "--dimensions") && o->way != WAY_GRID) return refuse(p, "--dimensions needs --way grid");
    if (o->dimensions > 8) return refuse(p, "--dimensions is at most 8");
    if (o->way == WAY_GRID && !options_grid_side(o)) {
        return refuse(p, "--way grid needs a -b that is a whole number to the power %" PRIu64, o->dimensions);
    }
    return true;
}

static bool check_together(parser *p, int ranks) {
    const options *o = p->o;
    for (int i = 0; i < OPTION_COUNT; i++) {
        if (!p->given[i] || mode_takes(o->mode, table[i].name)) continue;
        return refuse(p, "%s has no meaning for --mode %s", table[i].name, mode_names[o->mode]);
    }
    if (o->payload_size > TARN_MAX_PAYLOAD_SIZE) return refuse(p, "--payload-size is at most 2^30");
    if (o->record_size > TARN_MAX_PAYLOAD_SIZE) return refuse(p, "--record-size is at most 2^30");
    if (o->mode == MODE_RESAMPLE && o->batch_size > INT_MAX) return refuse(p, "--mode resample needs -b below 2^31");
    if (o->tilt < 1 || o->tilt > 1e30) return refuse(p, "--tilt is from 1 to 1e30");
    if (o->mode == MODE_TRACKER && o->k > o->batch_size) return refuse(p, "--mode tracker needs k <= --batch-size");
    if (o->mode == MODE_FILES && (o->payload_size < 24 || o->payload_size % 8)) {
        return refuse(p, "--mode files needs a --payload-size of three or more doubles");
    }
    if (o->mode == MODE_FRAME && !check_frame(p)) return false;
    if (o->mode == MODE_CLIFFS && o->batch_size < 128) return refuse(p, "--mode cliffs needs a -b of at least 128");
    if (o->threads > TARN_MAX_FEEDERS) return refuse(p, "--threads is at most %d", TARN_MAX_FEEDERS);
    if (o->k > TARN_MAX_K || o->k_max > TARN_MAX_K) return refuse(p, "k and --k-max are at most %d", TARN_MAX_K);
    if (o->k_max && o->k_max < o->k) return refuse(p, "--k-max is below k = %" PRIu64, o->k);
    if (o->pivots > TARN_MAX_PIVOTS) return refuse(p, "--pivots is at most %d", TARN_MAX_PIVOTS);
    if (o->pivots && o->selection != TARN_SELECT_PIVOTS) return refuse(p, "--pivots needs --selection pivots");
    if (o->batches && o->seconds) return refuse(p, "give --batches or --seconds, not both");
    if (o->stride < options_weight_size(o)) return refuse(p, "--stride is less than a %s", type_names[o->weight_type]);
    if (o->mode == MODE_CANDIDATE && o->seconds) return refuse(p, "--mode candidate needs --batches, not --seconds");
    uint64_t limit = options_batch_limit(o, ranks);
    if (o->history >= limit || o->warmup >= limit - o->history || o->batches > limit - o->history - o->warmup) {
        return refuse(p, "the stream would have more than 2^64 - 1 items");
    }
    if (o->sampling == TARN_UNIFORM) return check_uniform_sampling(p);
    if (o->batch_size > PTRDIFF_MAX / o->stride) return refuse(p, "a batch of that size does not fit in memory");
    return true;
}

bool options_parse(options *parsed, int argc, char **argv, int ranks, char refusal[REFUSAL_SIZE]) {
    parser p = {.o = parsed, .refusal = refusal};
    *parsed =
        (options){.k = 1000, .seed = 1, .passes = 1, .scale = 1, .tilt = 1, .piece = 16, .threads = 1, .dimensions = 2};
    if (!parse_words(&p, argc, argv)) return false;
    if (parsed->help || parsed->version) return true;
    fill_defaults(&p, ranks);
    return check_together(&p, ranks);
}

void options_print_help(FILE *out) {
    fputs("Usage: [mpirun -n RANKS] cbench [OPTION...]\n"
          "Times Tarn on generated batches, beside a plain sum over the same buffer.\n"
          "Counts may be written as 1e5. Defaults are in brackets, or the first choice.\n\n",
          out);
    for (const option *entry = table; entry < table + OPTION_COUNT; entry++) {
        char list[LIST_SIZE];
        const char *value = entry->kind == FLAG ? "" : entry->kind == CHOICE ? list_choices(entry, list) : "N";
        const int help_column = 34;
        int column = entry->short_name ? fprintf(out, "  %s, ", entry->short_name) : fprintf(out, "      ");
        column += fprintf(out, "%s %s", entry->name, value);
        if (column >= help_column) column = fprintf(out, "\n") - 1;
        fprintf(out, "%*s%s\n", help_column - column, "", entry->help);
    }
    fputs("\nExit status: 0 for success, 1 if the run or its size check failed, 2 for a bad option.\n", out);
}

uint64_t options_weight_size(const options *o) { return o->weight_type == TARN_F32 ? sizeof(float) : sizeof(double); }

uint64_t options_batch_limit(const options *o, int ranks) {
    return UINT64_MAX / (uint64_t)ranks / o->batch_size / o->passes / o->threads;
}

uint64_t options_items_a_batch(const options *o) { return o->batch_size * o->passes * o->threads; }

bool options_time_feeding(const options *o) {
    return o->mode == MODE_OFFER || o->mode == MODE_INSERT || o->mode == MODE_THREADS || o->mode == MODE_FILL;
}

bool options_frame_in_one_call(const options *o) { return o->way == WAY_BATCH || o->way == WAY_GRID; }

uint64_t options_grid_side(const options *o) {
    const uint64_t side = (uint64_t)round(pow((double)o->batch_size, 1 / (double)o->dimensions));
    uint64_t cells = 1;
    for (uint64_t d = 0; d < o->dimensions; d++) cells *= side;
    return cells == o->batch_size ? side : 0;
}
