/* A block of a field is read where it lies, and acts as the packed batch of its weights and IDs. */
#include "support/suite.h"

enum { PAYLOAD = 5, MOST_CELLS = 40000, MOST_PLACES = 60000 };

/* A tarn_grid with strides in elements. */
typedef struct {
    uint64_t dimensions, extents[8];
    int64_t strides[8];
    uint64_t id_steps[8];
} block;

static const block blocks[] = {
    {2, {37, 41}, {1, 41}, {0}},                              /* an interior */
    {2, {37, 41}, {1, 41}, {1, 1000}},                        /* of a global grid */
    {2, {37, 41}, {1, 37}, {1, 37}},                          /* that is all of it */
    {2, {37, 41}, {1, 37}, {1, 38}},                          /* packed, but not its IDs */
    {2, {41, 37}, {43, 1}, {1000, 1}},                        /* transposed */
    {2, {37, 41}, {-1, 41}, {1, 1000}},                       /* mirrored */
    {2, {37, 41}, {1, -41}, {3, 1000}},                       /* upside down */
    {2, {37, 41}, {-1, -37}, {0}},                            /* both, without gaps */
    {2, {37, 41}, {0, 2}, {1, 1000}},                         /* one weight for each line */
    {2, {37, 41}, {1, 0}, {1, 1000}},                         /* one line for all */
    {2, {37, 41}, {0, 0}, {0}},                               /* one weight for all */
    {2, {2500, 3}, {1, 2504}, {1, (1ull << 32) - 1000}},      /* long lines, whose IDs pass a multiple of 2^32 */
    {2, {2, 700}, {1, 3}, {1, 5}},                            /* short ones */
    {2, {5, 3}, {1, 7}, {1, 100}},                            /* a short batch */
    {1, {1500}, {-3}, {7}},                                   /* one line */
    {0, {0}, {0}, {0}},                                       /* one cell */
    {3, {5, 0, 3}, {1, 7, 70}, {1, 100, 10000}},              /* none */
    {3, {1, 40, 30}, {0, 1, 44}, {0, 100, 10000}},            /* a face */
    {3, {32, 33, 34}, {1, 36, 36 * 37}, {1, 128, 128 * 128}}, /* more than goes one way of scanning together */
    {8,
     {3, 2, 2, 3, 2, 2, 2, 3},
     {1, 4, -9, 19, 58, -117, 235, 471},
     {1, 10, 100, 1000, 10000, 100000, 1000000, 10000000}},
};

/* A block in memory, with NaN around its cells, and the same items as lists. */
typedef struct {
    guarded memory;
    tarn_grid grid;
    tarn_batch batch, packed;
    double weights[MOST_CELLS];
    uint64_t ids[MOST_CELLS];
    unsigned char payloads[MOST_CELLS * PAYLOAD];
} field;

static field *field_alloc(void) {
    field *f = test_alloc(1, sizeof *f);
    f->memory = guarded_alloc(MOST_PLACES * sizeof(double));
    return f;
}

static void field_free(field *f) {
    guarded_free(f->memory);
    test_free(f);
}

static void fill(void *context, uint64_t index, void *payload) {
    write_payload(((const field *)context)->ids[index], payload, PAYLOAD);
}

/* The lowest cell touches the guard page before it, or the highest the one behind it. */
static void lay_out(field *f, const block *b, uint32_t weight_type, int at_end, uint64_t first_id) {
    const int64_t size = weight_type == TARN_F32 ? 4 : 8;
    int64_t lowest = 0, highest = 0;
    uint64_t count = 1, any_step = 0;
    f->grid = tarn_grid_of();
    f->grid.dimensions = b->dimensions;
    for (uint64_t d = 0; d < b->dimensions; d++) {
        f->grid.extents[d] = b->extents[d];
        f->grid.weight_strides[d] = b->strides[d] * size;
        f->grid.id_steps[d] = b->id_steps[d];
        any_step |= b->id_steps[d];
        count *= b->extents[d];
        *(b->strides[d] < 0 ? &lowest : &highest) += ((int64_t)b->extents[d] - 1) * b->strides[d];
    }
    CHECK(count <= MOST_CELLS && highest - lowest < MOST_PLACES);
    memset(f->memory.begin, 0xff, (size_t)(f->memory.end - f->memory.begin));
    unsigned char *origin = at_end ? f->memory.end - (highest + 1) * size : f->memory.begin - lowest * size;

    for (uint64_t index = 0; index < count; index++) {
        int64_t place = 0;
        uint64_t id = first_id + (any_step ? 0 : index);
        for (uint64_t d = 0, rest = index; d < b->dimensions; rest /= b->extents[d++]) {
            place += (int64_t)(rest % b->extents[d]) * b->strides[d];
            id += rest % b->extents[d] * b->id_steps[d];
        }
        double weight = f->weights[index] = ordinary_weight(first_id + (uint64_t)place);
        memcpy(origin + place * size, size == 4 ? (void *)&(float){(float)weight} : &weight, (size_t)size);
        f->ids[index] = id;
        write_payload(id, f->payloads + index * PAYLOAD, PAYLOAD);
    }

    f->packed = tarn_batch_of(f->weights, count, 0);
    f->packed.ids = f->ids;
    f->packed.payloads = f->payloads;
    f->batch = tarn_batch_of(NULL, count, first_id);
    f->batch.weights = origin;
    f->batch.weight_type = weight_type;
    f->batch.grid = &f->grid;
    if (at_end) {
        f->batch.fill = fill;
        f->batch.fill_context = f;
    } else {
        f->batch.payloads = f->payloads;
        f->batch.ids = any_step ? NULL : f->ids;
    }
}

#define FOR_BLOCKS(b, layout)                                                                                          \
    for (const block *b = blocks; b < blocks + LENGTH(blocks); b++)                                                    \
        for (unsigned layout = 0; layout < 4; layout++)

static void lay_out_step(field *f, const block *b, unsigned layout, uint64_t step) {
    lay_out(f, b, layout & 1 ? TARN_F32 : TARN_F64, layout & 2, (step * ranks + rank) << 40);
}

/* Through each call that takes a batch. The later ones meet a threshold. */
static void feed(tarn_sampler *sampler, tarn_config config, tarn_batch batch, uint64_t step) {
    if (config.sampling == TARN_UNIFORM) batch.weights = NULL;
    if (step == 0) OK(tarn_process_batch(sampler, &batch));
    if (step == 1) OK(tarn_insert(sampler, &batch));
    if (step == 2) OK(tarn_feeder_insert(tarn_feeder_of(sampler, 0), &batch));
}

TEST(a_grid_gives_the_sample_of_its_packed_copy, ON_1 | ON_2 | NATIVE) {
    field *f = field_alloc();
    FOR_VARIANTS(config, with_payload(tarn_config_of(50, 0), PAYLOAD), KERNELS | KEYS | SAMPLINGS) {
        tarn_sampler *on_grid = open_sampler(MPI_COMM_WORLD, config), *packed = open_sampler(MPI_COMM_WORLD, config);
        FOR_BLOCKS(b, layout) {
            OK(tarn_reset(on_grid, layout));
            OK(tarn_reset(packed, layout));
            for (uint64_t step = 0; step < 3; step++) {
                lay_out_step(f, b, layout, step);
                feed(on_grid, config, f->batch, step);
                feed(packed, config, f->packed, step);
            }
            OK(tarn_select(on_grid));
            OK(tarn_select(packed));
            CHECK_THAT(digest_of(on_grid) == digest_of(packed), "block %td, layout %u", b - blocks, layout);
            CHECK(stats_of(on_grid).items_seen == 3 * f->batch.count);
            CHECK(fabs(stats_of(on_grid).weight_seen - stats_of(packed).weight_seen) <=
                  8e-6 * stats_of(packed).weight_seen);
        }
        tarn_free(on_grid);
        tarn_free(packed);
    }
    field_free(f);
}

TEST(a_grid_gets_the_copies_of_its_packed_copy, ON_1 | ON_2) {
    field *f = field_alloc();
    uint32_t *copies = test_alloc(2 * MOST_CELLS, sizeof *copies), *expected = copies + MOST_CELLS;
    tarn_resampler *on_grid, *packed;
    OK(tarn_resampler_init(MPI_COMM_WORLD, 5, &on_grid));
    OK(tarn_resampler_init(MPI_COMM_WORLD, 5, &packed));
    tarn_resampling how = tarn_resampling_of(3000);
    FOR_BLOCKS(b, layout) {
        lay_out_step(f, b, layout, 0);
        tarn_status status = f->batch.count > 0 ? TARN_OK : TARN_ERR_WEIGHT;
        RETURNS(status, tarn_resample(on_grid, &f->batch, &how, copies, NULL));
        RETURNS(status, tarn_resample(packed, &f->packed, &how, expected, NULL));
        CHECK_THAT(memcmp(copies, expected, f->batch.count * sizeof *copies) == 0, "block %td", b - blocks);
    }
    tarn_resampler_free(on_grid);
    tarn_resampler_free(packed);
    test_free(copies);
    field_free(f);
}

TEST(a_tracker_finds_cells_by_their_place, ON_1) {
    enum { APART = 29 };
    field *f = field_alloc();
    tarn_match *matches = test_alloc(MOST_CELLS, sizeof *matches);
    FOR_BLOCKS(b, layout) {
        lay_out_step(f, b, layout, 1);
        tarn_tracker *tracker;
        OK(tarn_tracker_init(&tracker));
        for (uint64_t i = 0; i < f->batch.count; i += APART) {
            OK(tarn_tracker_add(tracker, &(tarn_item){.id = f->ids[i]}, 1));
        }
        size_t count;
        OK(tarn_tracker_scan(tracker, &f->batch, matches, MOST_CELLS, &count));
        CHECK_THAT(count == (f->batch.count + APART - 1) / APART, "block %td", b - blocks);
        for (size_t i = 0; i < count; i++) CHECK(matches[i].index == i * APART && matches[i].number == i);
        tarn_tracker_free(tracker);
    }
    test_free(matches);
    field_free(f);
}

TEST(an_invalid_cell_is_named_by_its_index_and_id, ON_1) {
    const block *b = &blocks[1];
    const uint64_t i = b->extents[0] - 1, j = 5;
    field *f = field_alloc();
    FOR_VARIANTS(config, tarn_config_of(50, 0), KERNELS | KEYS) {
        tarn_sampler *sampler = open_sampler(MPI_COMM_WORLD, config);
        lay_out(f, b, TARN_F64, 0, 7000000);
        memcpy(f->memory.begin + (i + j * (uint64_t)b->strides[1]) * sizeof(double), &(double){-1}, sizeof(double));
        RETURNS(TARN_ERR_WEIGHT, tarn_process_batch(sampler, &f->batch));
        SAYS(sampler, "index %" PRIu64, i + j * b->extents[0]);
        SAYS(sampler, "%" PRIu64, 7000000 + i + j * b->id_steps[1]);
        CHECK(tarn_size(sampler) == 50);
        tarn_free(sampler);
    }
    field_free(f);
}

/* The ranks' blocks lie side by side. The urn's items are at the ends of lines, and all other cells have no weight. */
static tally tally_of_field(const urn *u, tarn_config config) {
    enum { WIDTH = 24, HEIGHT = 8, ITEMS = 4 };
    static const int xs[ITEMS] = {0, WIDTH - 1, 0, WIDTH - 1}, ys[ITEMS] = {0, 3, 4, HEIGHT - 1};
    double weights[HEIGHT + 2][WIDTH + 2];
    memset(weights, 0xff, sizeof weights);
    for (int y = 1; y <= HEIGHT; y++) memset(&weights[y][1], 0, WIDTH * sizeof(double));
    uint64_t ids[ITEMS];
    for (int item = 0; item < ITEMS; item++) {
        if (item % ranks == rank) weights[1 + ys[item]][1 + xs[item]] = u->weights[item];
        ids[item] = (uint64_t)((ys[item] * ranks + item % ranks) * WIDTH + xs[item]);
    }
    const tarn_grid grid = {sizeof grid, 2, {WIDTH, HEIGHT}, {sizeof(double), sizeof *weights}, {1, WIDTH * ranks}};
    tarn_batch batch = tarn_batch_of(&weights[1][1], WIDTH * HEIGHT, (uint64_t)WIDTH * rank);
    batch.grid = &grid;

    tally t = {0};
    tarn_sampler *sampler = open_sampler(MPI_COMM_WORLD, config);
    for (; t.trials < urn_trials(); t.trials++) {
        tarn_item drawn[2];
        OK(tarn_reset(sampler, (uint64_t)t.trials));
        OK(tarn_process_batch(sampler, &batch));
        OK(tarn_gather_sample(sampler, TARN_ALL_RANKS, drawn, NULL, LENGTH(drawn), NULL));
        int first = 0, second = 0;
        while (first < ITEMS && ids[first] != drawn[0].id) first++;
        while (second < ITEMS && ids[second] != drawn[1].id) second++;
        CHECK(first < ITEMS && second < ITEMS);
        t.counts[first + URN_ITEMS * second]++;
    }
    tarn_free(sampler);
    return t;
}

TEST(cells_follow_the_law_and_a_planted_bias_is_found, ON_1 | ON_2 | NATIVE) {
    const urn fair = {4, 2, {1, 2, 3, 4}, .padding = 0};
    urn biased = fair;
    biased.weights[3] *= 1 + 30 / sqrt(urn_trials()); /* 30% on one rank */
    FOR_VARIANTS(config, tarn_config_of(2, 0), KEYS) {
        tally t = tally_of_field(&fair, config);
        CHECK(follows_law(&t, &fair));
        t = tally_of_field(&biased, config);
        CHECK(!follows_law(&t, &fair));
    }
}
