/* A program for Tarn 0.3.0, on two ranks, that uses every function and field that is new in it. It relies only on what
 * is promised for all later releases. */
#include <math.h>
#include <stdio.h>
#include <tarn_mpi.h>

#define CHECK(condition) ((condition) ? (void)0 : fail(__LINE__, #condition))
#define OK(call) CHECK((call) == TARN_OK)

/* Each rank has NX by NY cells, inside a halo of one. Rank 1 has the upper half of the global grid. */
enum { NX = 4, NY = 3, CELLS = NX * NY, ALL = 2 * CELLS };

static int rank;

static void fail(int line, const char *condition) {
    fprintf(stderr, "rank %d, line %d: %s\n", rank, line, condition);
    MPI_Abort(MPI_COMM_WORLD, 1);
}

static int near(double a, double b) { return fabs(a - b) <= 1e-9 * fabs(b); }

/* ---- A sample of a grid. It holds all cells, so its answers are exact. ---- */

typedef struct {
    double x, y;
} point;

static void fill(void *context, uint64_t index, void *payload) {
    const point at = {(double)(index % NX), (double)(index / NX + rank * NY)};
    (void)context;
    *(point *)payload = at;
}

static tarn_sampler *new_sampler(const char *layout) {
    tarn_config config = tarn_config_of(100, 42);
    tarn_sampler *sampler;
    config.keys = TARN_KEYS_BY_ID;
    config.payload_size = sizeof(point);
    config.payload_tag = tarn_payload_tag(layout);
    OK(tarn_init(MPI_COMM_WORLD, &config, &sampler));
    return sampler;
}

/* The weight of a cell is its ID, from 1 on. */
static void feed_grid(tarn_sampler *sampler) {
    double field[NY + 2][NX + 2];
    for (int j = 0; j < NY + 2; j++) {
        for (int i = 0; i < NX + 2; i++) {
            const int is_halo = i == 0 || i > NX || j == 0 || j > NY;
            field[j][i] = is_halo ? -1 : i + NX * (j - 1) + rank * CELLS;
        }
    }
    tarn_grid grid = tarn_grid_of();
    grid.dimensions = 2;
    grid.extents[0] = NX, grid.extents[1] = NY;
    grid.weight_strides[0] = sizeof(double), grid.weight_strides[1] = sizeof field[0];
    grid.id_steps[0] = 1, grid.id_steps[1] = NX;
    tarn_batch batch = tarn_batch_of(&field[1][1], CELLS, 1 + rank * CELLS);
    batch.grid = &grid, batch.fill = fill;
    OK(tarn_process_batch(sampler, &batch));
}

static void check_summary(const tarn_summary *summary) {
    CHECK(summary->has_time && summary->step == 7 && summary->time == 0.5);
    CHECK(summary->items_seen == ALL && summary->weight_seen == 300 && summary->weight_complete);
    CHECK(summary->k == 100 && summary->size == ALL && summary->seed == 42);
    CHECK(summary->payload_tag == UINT64_C(0x85944171f73967e8));
    CHECK(summary->sampling == TARN_WEIGHTED && summary->keys == TARN_KEYS_BY_ID);
}

static void ask(tarn_sampler *sampler, const tarn_summary *summary) {
    tarn_item items[ALL];
    point points[ALL];
    double weights[ALL], twos[ALL];
    int32_t rows[ALL];
    tarn_answer answers[2 * NY];
    size_t count;
    OK(tarn_local_sample(sampler, items, points, ALL, &count));
    for (size_t i = 0; i < count; i++) {
        CHECK(items[i].weight == items[i].id && items[i].id == 1 + points[i].x + NX * points[i].y);
        weights[i] = items[i].weight, twos[i] = 2, rows[i] = (int32_t)points[i].y;
    }

    const uint32_t statistics[] = {TARN_TOTAL, TARN_MEAN, TARN_RATIO, TARN_QUANTILE};
    const double of_row_0[] = {10, 2.5, 1.25, 3};
    for (int i = 0; i < 4; i++) {
        tarn_query query = tarn_query_of(statistics[i], weights, count);
        query.measure = twos, query.groups = rows, query.group_count = 2 * NY, query.probability = 0.6;
        OK(tarn_ask(sampler, &query, answers));
        const tarn_answer answer = answers[0];
        CHECK(near(answer.value, of_row_0[i]) && answer.standard_error == 0 && answer.items == NX);
        CHECK(answer.low == answer.value && answer.high == answer.value);
        CHECK(answer.effective_items >= 0 && !answer.doubtful);
    }

    OK(tarn_gather_sample(sampler, TARN_ALL_RANKS, items, NULL, ALL, &count));
    const tarn_query how_many = tarn_query_of(TARN_TOTAL, NULL, count);
    OK(tarn_ask_sample(summary, items, &how_many, answers));
    CHECK(near(answers[0].value, ALL) && TARN_MAX_GROUPS >= 1000000);
}

static void write_series(tarn_sampler *sampler) {
    const tarn_field fields[] = {{"a", 0, TARN_FIELD_F64, 1}, {"b", sizeof(double), TARN_FIELD_F64, 1}};
    OK(tarn_write_points(sampler, "stored.pvd", fields, 2, "a,b"));
    CHECK(rank != 0 || (remove("stored.pvd") == 0 && remove("stored_000007.vtp") == 0));
}

static void restart(tarn_sampler *sampler) {
    tarn_sampler *same = new_sampler(NULL), *other = new_sampler("another layout");
    tarn_summary summary = tarn_summary_of();
    OK(tarn_save(sampler, "stored.tarn"));
    CHECK(tarn_load(other, "stored.tarn") == TARN_ERR_CHECKPOINT);
    OK(tarn_load(same, "stored.tarn"));
    CHECK(tarn_set_time(same, 7, 0.5) == TARN_ERR_STATE);
    OK(tarn_get_summary(same, &summary));
    check_summary(&summary);

    uint64_t repeats;
    feed_grid(same);
    OK(tarn_count_repeats(same, &repeats));
    CHECK(repeats == ALL);
    tarn_free(same), tarn_free(other);
}

static void sample(void) {
    tarn_sampler *sampler = new_sampler("foobar");
    tarn_summary summary = tarn_summary_of();
    OK(tarn_set_time(sampler, 7, 0.5));
    feed_grid(sampler);
    OK(tarn_get_summary(sampler, &summary));
    check_summary(&summary);
    ask(sampler, &summary);
    write_series(sampler);
    restart(sampler);
    tarn_free(sampler);
}

/* ---- Resampling. Every item expects a whole number of copies, so no random number matters. ---- */

/* The population is a and b on rank 0, and c and d on rank 1. Its copies are a, a, a and d. */
static void equalize(tarn_resampler *resampler, uint32_t scheme, uint32_t placement, const char *expected) {
    const double weights[2][2] = {{6, 0}, {0, 2}};
    const tarn_batch batch = tarn_batch_of(weights[rank], 2, 0);
    tarn_resampling how = tarn_resampling_of(4);
    tarn_outcome outcome = tarn_outcome_of();
    uint32_t copies[2];
    char names[5] = {0};
    how.goal = TARN_EQUALIZE, how.scale = TARN_PLAIN_WEIGHTS, how.kernel = TARN_KERNEL_PORTABLE;
    how.scheme = scheme, how.placement = placement, how.generation = 9;
    OK(tarn_resample(resampler, &batch, &how, copies, &outcome));
    CHECK(outcome.total == 8 && outcome.level == 2 && fabs(outcome.effective_size - 1.6) < 1e-6);
    CHECK(outcome.size == 4 && outcome.generation == 9 && tarn_copy_weight(&how, &outcome, 6) == 2);
    CHECK(outcome.local_size == strlen(expected) && outcome.first == (rank ? 4 - outcome.local_size : 0));
    OK(tarn_move(resampler, copies, rank ? "cd" : "ab", 1, names, 4));
    CHECK(strcmp(names, expected) == 0);

    tarn_plan plan = tarn_plan_of();
    OK(tarn_get_plan(resampler, copies, &plan));
    if (placement != TARN_IN_ORDER) return;
    const tarn_departure last = plan.departures[plan.departure_count - 1];
    const tarn_arrival first = plan.arrivals[0];
    CHECK(plan.departure_count == (rank ? 1u : 2u) && plan.arrival_count == (rank ? 2u : 1u));
    CHECK(last.index == (uint64_t)rank && last.copies == 1 && last.rank == 1);
    CHECK(first.parents == 1 && first.copies == (rank ? 1u : 2u) && first.start == 0 && first.rank == 0);
}

static void resample_over_mpi(void) {
    tarn_resampler *resampler;
    OK(tarn_resampler_init(MPI_COMM_WORLD, 7, &resampler));
    equalize(resampler, TARN_PIVOTAL, TARN_STAY, rank ? "d" : "aaa");
    equalize(resampler, TARN_COMB, TARN_IN_ORDER, rank ? "ad" : "aa");
    equalize(resampler, TARN_PIVOTAL, TARN_FEWEST_MOVES, rank ? "da" : "aa");

    const tarn_batch batch = tarn_batch_of(NULL, 1, 0);
    const tarn_resampling how = tarn_resampling_of(2);
    uint32_t copies;
    const tarn_status status = rank ? tarn_resampler_fail(resampler, TARN_ERR_MEMORY, "of the caller")
                                    : tarn_resample(resampler, &batch, &how, &copies, NULL);
    CHECK(status == TARN_ERR_MEMORY && strstr(tarn_resampler_error(resampler), "of the caller"));
    tarn_resampler_free(resampler);
}

static int copy(void *context, const void *send, void *receive, size_t size) {
    (void)context;
    memcpy(receive, send, size);
    return 0;
}

static void resample_alone(void) {
    tarn_transport transport;
    memset(&transport, 0, sizeof transport);
    transport.struct_size = sizeof transport;
    transport.ranks = 1, transport.all_reduce = copy, transport.all_gather = copy;
    tarn_resampler *local, *by_callbacks;
    OK(tarn_resampler_init_local(7, &local));
    OK(tarn_resampler_init_transport(&transport, 7, &by_callbacks));

    const double with_signs[] = {-8, 1, -1}, logarithms[] = {-1000, -INFINITY, -1000};
    tarn_batch batch = tarn_batch_of(with_signs, 3, 0);
    tarn_resampling how = tarn_resampling_of(2);
    tarn_outcome outcome = tarn_outcome_of();
    uint32_t copies[3];
    how.goal = TARN_THIN, how.scale = TARN_SIGNED_WEIGHTS;
    OK(tarn_resample(local, &batch, &how, copies, &outcome));
    CHECK(copies[0] == 1 && copies[1] + copies[2] == 1 && outcome.generation == 1);
    CHECK(tarn_copy_weight(&how, &outcome, -8) == -8 && tarn_copy_weight(&how, &outcome, -1) == -2);

    batch.weights = logarithms;
    how.goal = TARN_EQUALIZE, how.scale = TARN_LOG_WEIGHTS;
    OK(tarn_resample(by_callbacks, &batch, &how, copies, &outcome));
    CHECK(copies[0] == 1 && copies[1] == 0 && copies[2] == 1 && near(outcome.level, -1000));
    tarn_resampler_free(local), tarn_resampler_free(by_callbacks);
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    sample();
    resample_over_mpi();
    resample_alone();
    if (rank == 0) printf("all calls work\n");
    return MPI_Finalize();
}
