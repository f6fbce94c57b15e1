/* Weights, IDs and payloads are read where they lie, and not a byte beyond. */
#include "support/suite.h"

enum { PAYLOAD = 5 };

typedef struct {
    uint32_t weight_type, id_type;
    size_t gap; /* bytes between two values of a column */
    int at_end; /* the last value touches a guard page; otherwise the first is `skew` bytes past one */
    size_t skew;
} layout;

static guarded columns[3];

static void columns_alloc(size_t size) {
    for (size_t i = 0; i < LENGTH(columns); i++) columns[i] = guarded_alloc(size);
}

static void columns_free(void) {
    for (size_t i = 0; i < LENGTH(columns); i++) guarded_free(columns[i]);
}

static unsigned char *place(guarded column, layout l, size_t width, size_t count) {
    size_t extent = count ? count * (width + l.gap) - l.gap : 0;
    unsigned char *start = l.at_end ? column.end - extent : column.begin + l.skew;
    memset(start, 0xff, extent); /* NaNs in the gaps */
    return start;
}

/* The weights must be exact as floats. */
static tarn_batch lay_out(layout l, weight_of *weight, uint64_t first_id, size_t count) {
    size_t weight_size = l.weight_type == TARN_F32 ? 4 : 8, id_size = l.id_type == TARN_U32 ? 4 : 8;
    unsigned char *weights = place(columns[0], l, weight_size, count), *ids = place(columns[1], l, id_size, count),
                  *payloads = place(columns[2], l, PAYLOAD, count);
    for (size_t i = 0; i < count; i++) {
        uint64_t id = first_id + i;
        double w = weight(id);
        memcpy(weights + i * (weight_size + l.gap), weight_size == 4 ? (void *)&(float){(float)w} : &w, weight_size);
        memcpy(ids + i * (id_size + l.gap), id_size == 4 ? (void *)&(uint32_t){(uint32_t)id} : &id, id_size);
        write_payload(id, payloads + i * (PAYLOAD + l.gap), PAYLOAD);
    }
    tarn_batch batch = tarn_batch_of(NULL, count, 0);
    batch.weights = weights;
    batch.weight_type = l.weight_type;
    batch.weight_stride = l.gap ? weight_size + l.gap : 0;
    batch.ids = ids;
    batch.id_type = l.id_type;
    batch.id_stride = l.gap ? id_size + l.gap : 0;
    batch.payloads = payloads;
    batch.payload_stride = l.gap ? PAYLOAD + l.gap : 0;
    return batch;
}

/* Two batches, so that the second meets a threshold. The IDs have their 32nd bit set. Null is the plain layout. */
static uint64_t digest_in_layout(stream s, const layout *l, size_t count) {
    OK(tarn_reset(s.sampler, count));
    for (uint64_t step = 0; step < 2; step++) {
        uint64_t first_id = (1u << 31) + (step * ranks + rank) * count;
        tarn_batch batch = l ? lay_out(*l, s.weight, first_id, count) : tarn_batch_of(NULL, 0, 0);
        if (s.config.sampling == TARN_UNIFORM) batch.weights = NULL;
        OK(l ? tarn_insert(s.sampler, &batch) : stream_insert(s, first_id, count));
        OK(tarn_select(s.sampler));
    }
    return digest_of(s.sampler);
}

static void check_layouts_agree(stream s, size_t count, size_t gap, size_t skew) {
    uint64_t expected = digest_in_layout(s, NULL, count);
    for (unsigned i = 0; i < 8; i++) {
        layout l = {i & 1 ? TARN_F32 : TARN_F64, i & 2 ? TARN_U32 : TARN_U64, gap, i & 4, skew};
        CHECK_THAT(digest_in_layout(s, &l, count) == expected, "layout %u of %zu items, gap %zu", i, count, gap);
    }
}

static double any_float(uint64_t id) { return ldexpf((float)ordinary_weight(id), (int)(hash(~id) % 270) - 149); }
static double subnormal_float(uint64_t id) { return ordinary_weight(id) * FLT_TRUE_MIN; }
static double huge_float(uint64_t id) { return id % 2 ? FLT_MAX : FLT_MAX / 2; }

TEST(every_layout_gives_the_same_sample, ON_1 | ON_2) {
    weight_of *const weights[] = {ordinary_weight, any_float, subnormal_float, huge_float};
    columns_alloc(64 * KIB);
    FOR_VARIANTS(config, with_payload(tarn_config_of(10, 0), PAYLOAD), KERNELS | KEYS | SAMPLINGS) {
        stream s = stream_open(MPI_COMM_WORLD, config);
        for (size_t i = 0; i < (config.sampling == TARN_UNIFORM ? 1 : LENGTH(weights)); i++) {
            s.weight = weights[i];
            FOR_EACH(size_t, gap, 0, 1, 24) check_layouts_agree(s, 1500, gap, 1);
        }
        tarn_free(s.sampler);
    }
    columns_free();
}

TEST(kernels_stay_between_guard_pages_at_every_length_and_alignment, ON_1 | NATIVE) {
    columns_alloc(128 * KIB);
    FOR_VARIANTS(config, with_payload(tarn_config_of(2, 0), PAYLOAD), KERNELS | KEYS) {
        stream s = stream_open(MPI_COMM_NULL, config);
        for (size_t count = 0; count <= 600; count++) check_layouts_agree(s, count, count % 2 * 3, 0);
        for (size_t count = 1; count <= 600; count += 2) check_layouts_agree(s, count, 0, count / 2 % 64);
        for (size_t count = STRETCH - 2; count <= STRETCH + 2; count++) check_layouts_agree(s, count, 0, 1);
        tarn_free(s.sampler);
    }
    columns_free();
}

enum { HEAVY_RUN = 64, MIXED = 8 * STRETCH };

/* In float arithmetic the ones vanish beside 2^24. */
static double heavy_at_first(uint64_t id) { return id % MIXED < HEAVY_RUN ? 0x1p24 : 1; }
static double heavy_in_each_stretch(uint64_t id) { return id % STRETCH < HEAVY_RUN ? 0x1p24 : 1; }

/* The sample is that of the same values as doubles. The statistic weight_seen has the error that docs/limits.md allows,
 * which a single sum in floats would pass sevenfold. */
TEST(floats_are_summed_without_losing_small_weights, ON_1 | NATIVE) {
    weight_of *const weights[] = {heavy_at_first, heavy_in_each_stretch};
    columns_alloc(MIXED * sizeof(uint64_t));
    FOR_EACH(uint64_t, k, 1, 200)
        FOR_VARIANTS(config, with_payload(tarn_config_of(k, 0), PAYLOAD), KERNELS | KEYS) {
            stream s = stream_open(MPI_COMM_NULL, config);
            for (size_t i = 0; i < LENGTH(weights); i++) {
                s.weight = weights[i];
                uint64_t expected = digest_in_layout(s, NULL, MIXED);
                double total = stats_of(s.sampler).weight_seen;
                CHECK(total == 2 * (MIXED + (i ? MIXED / STRETCH : 1) * HEAVY_RUN * (0x1p24 - 1)));
                CHECK(digest_in_layout(s, &(layout){.weight_type = TARN_F32}, MIXED) == expected);
                CHECK(fabs(stats_of(s.sampler).weight_seen / total - 1) <= 8e-6);
            }
            tarn_free(s.sampler);
        }
    columns_free();
}

TEST(ids_use_all_64_bits, ON_FEW) {
    FOR_VARIANTS(config, tarn_config_of(10, 1), KEYS | SAMPLINGS) {
        stream s = stream_open(MPI_COMM_WORLD, config);
        tarn_batch batch = batch_for(config, (double[]){1, 1}, rank == 0 ? 2 : 0, 0);
        batch.ids = (uint64_t[]){0, 1ull << 63};
        OK(tarn_insert(s.sampler, &batch));
        OK(rank == ranks - 1 ? stream_insert(s, UINT64_MAX - 2, 3) : TARN_OK);
        OK(tarn_select(s.sampler));
        sample all = whole_sample(s.sampler);
        CHECK(all.count == 5);
        FOR_EACH(uint64_t, id, 0, 1ull << 63, UINT64_MAX - 2, UINT64_MAX) CHECK(sample_has(all, id));
        sample_free(all);
        tarn_free(s.sampler);
    }
}
