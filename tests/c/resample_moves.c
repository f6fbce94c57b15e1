/* tarn_move and tarn_get_plan against a plain list of all copies, and what they cost. */
#include "support/suite.h"

enum { MAX_RANKS = 8 };

typedef struct {
    size_t parent;
    int from, to;
} copy;

/* A resampling that has been made, with where its copies must go. */
typedef struct {
    tarn_resampler *resampler;
    population own;
    size_t size;
    copy *all;  /* in the order of the population */
    copy *held; /* by this rank after a move, in their order there */
} reference;

/* Checks what each rank is to hold, from the copies that its items have. */
static void check_sizes(uint32_t placement, uint64_t size, const uint64_t *had, const uint64_t *holds) {
    const uint64_t least = size / ranks, extra = size % ranks;
    uint64_t sum = 0, moves = 0, above_least = 0, ranks_above_least = 0;
    for (int r = 0; r < ranks; r++) {
        CHECK(placement == TARN_STAY ? holds[r] == had[r] : holds[r] - least <= 1);
        sum += holds[r];
        moves += had[r] > holds[r] ? had[r] - holds[r] : 0;
        above_least += had[r] > least ? had[r] - least : 0;
        ranks_above_least += had[r] > least;
    }
    const uint64_t fewest_moves = above_least - (extra < ranks_above_least ? extra : ranks_above_least);
    CHECK(sum == size && (placement != TARN_FEWEST_MOVES || moves == fewest_moves));
}

/* First each rank keeps what it may. Then the other copies go, one by one, to the lowest rank that has room. */
static void place_copies(reference *ref, uint32_t placement, uint64_t *room) {
    size_t held = 0;
    for (copy *c = ref->all; c < ref->all + ref->size; c++) {
        if (placement == TARN_IN_ORDER || room[c->from] == 0) continue;
        room[c->to = c->from]--;
        if (c->to == rank) ref->held[held++] = *c;
    }
    int to = 0;
    for (copy *c = ref->all; c < ref->all + ref->size; c++) {
        if (c->to != TARN_NO_RANK) continue;
        while (room[to] == 0) to++;
        room[c->to = to]--;
        if (c->to == rank) ref->held[held++] = *c;
    }
}

static reference resample(tarn_resampler *resampler, size_t count, weight_of *weight, cut c, tarn_resampling how) {
    reference ref = {.resampler = resampler, .own = population_of(count, weight, c, rank, ranks)};
    OK(population_resample(&ref.own, resampler, how));
    const tarn_outcome outcome = ref.own.outcome;
    how.generation = outcome.generation;
    population whole = resampled_alone(count, weight, how);

    uint64_t had[MAX_RANKS] = {0}, holds[MAX_RANKS], first = 0;
    ref.all = test_alloc(outcome.size, sizeof(copy));
    ref.held = test_alloc(outcome.local_size, sizeof(copy));
    for (int r = 0; r < ranks; r++) {
        for (size_t i = first_item_of(r, ranks, count, c); i < first_item_of(r + 1, ranks, count, c); i++) {
            for (uint32_t n = 0; n < whole.copies[i]; n++) ref.all[ref.size++] = (copy){i, r, TARN_NO_RANK};
            had[r] += whole.copies[i];
        }
    }
    population_free(whole);

    PMPI_Allgather(&outcome.local_size, 1, MPI_UINT64_T, holds, 1, MPI_UINT64_T, MPI_COMM_WORLD);
    for (int r = 0; r < rank; r++) first += holds[r];
    CHECK(outcome.first == first);
    check_sizes(how.placement, ref.size, had, holds);
    place_copies(&ref, how.placement, holds);
    return ref;
}

static void reference_free(reference ref) {
    population_free(ref.own);
    test_free(ref.all);
    test_free(ref.held);
}

/* How many of the copies from `c` on have its parent and its receiver. */
static uint32_t run_length(const copy *c, const copy *end) {
    uint32_t length = 1;
    while (c + length < end && c[length].parent == c->parent && c[length].to == c->to) length++;
    return length;
}

/* A parent is sent to a rank once, with a few bytes for its number of copies. */
static void check_bytes_sent(reference ref, size_t record_size) {
    size_t parents = 0;
    for (const copy *c = ref.all, *end = c + ref.size; c < end; c += run_length(c, end)) {
        parents += c->from == rank && c->to != rank;
    }
    const size_t sent = (size_t)mpi.bytes_sent;
    CHECK_THAT(sent >= parents * record_size && sent <= parents * (record_size + 16), "%zu bytes", sent);
}

/* `out` ends at a guard page, though it is said to have more room. */
static void check_move(reference ref, size_t record_size) {
    const size_t held = ref.own.outcome.local_size;
    const guarded room = guarded_alloc(held * record_size);
    unsigned char *out = held ? room.end - held * record_size : NULL, *expected = test_alloc(1, record_size);
    unsigned char *records = population_records(ref.own, record_size);
    mpi_watch(0);
    heap_watch(0);
    OK(tarn_move(ref.resampler, ref.own.copies, records, record_size, out, held + rank % 2));
    CHECK(mpi.all_reduces == (ranks > 1) && mpi.all_gathers == 0 && heap.calls == 0);
    CHECK(mpi.largest_message <= 64 * (long)KIB);
    check_bytes_sent(ref, record_size);
    for (size_t i = 0; i < held; i++) {
        write_payload(ref.held[i].parent, expected, record_size);
        CHECK_THAT(memcmp(out + i * record_size, expected, record_size) == 0, "copy %zu of %zu bytes", i, record_size);
    }
    test_free(records);
    test_free(expected);
    guarded_free(room);
}

static void check_departures(reference ref, tarn_plan plan) {
    size_t count = 0;
    for (const copy *c = ref.all, *end = c + ref.size; c < end; c += run_length(c, end)) {
        if (c->from != rank) continue;
        const tarn_departure expected = {c->parent - ref.own.first, run_length(c, end), c->to};
        CHECK(count < plan.departure_count && memcmp(&plan.departures[count++], &expected, sizeof expected) == 0);
    }
    CHECK(count == plan.departure_count);
}

static void check_arrivals(reference ref, tarn_plan plan) {
    size_t count = 0;
    for (const copy *c = ref.held, *end = c + ref.own.outcome.local_size; c < end;) {
        tarn_arrival expected = {.start = (uint64_t)(c - ref.held), .rank = c->from};
        for (; c < end && c->from == expected.rank; c += run_length(c, end)) {
            expected.parents++;
            expected.copies += run_length(c, end);
        }
        CHECK(count < plan.arrival_count && memcmp(&plan.arrivals[count++], &expected, sizeof expected) == 0);
    }
    CHECK(count == plan.arrival_count);
}

/* One item outweighs all others together, so that its copies go to several ranks. */
static double with_a_giant(uint64_t index) { return index == 1 ? 1e7 : skewed_weight(index); }

TEST(each_placement_and_its_plan_agree_with_a_plain_list, ON_ALL) {
    const struct {
        size_t count;
        weight_of *weight;
        tarn_resampling how;
    } cases[] = {{200, skewed_weight, resampling(211, TARN_EQUALIZE, TARN_PIVOTAL)},
                 {200, with_a_giant, resampling(149, TARN_EQUALIZE, TARN_COMB)},
                 {200, skewed_weight, resampling(47, TARN_THIN, TARN_PIVOTAL)},
                 {10, skewed_weight, resampling(50, TARN_THIN, TARN_COMB)}, /* fewer than the size */
                 {50, skewed_weight, resampling(1, TARN_EQUALIZE, TARN_PIVOTAL)},
                 {1, skewed_weight, resampling(29, TARN_EQUALIZE, TARN_PIVOTAL)}};
    tarn_resampler *resampler = open_resampler(MPI_COMM_WORLD);
    for (size_t i = 0; i < LENGTH(cases); i++)
        FOR_EACH(uint32_t, placement, PLACEMENTS)
            for (cut c = EVENLY; c <= LAST_CUT; c++) {
                tarn_resampling how = cases[i].how;
                how.placement = placement;
                reference ref = resample(resampler, cases[i].count, cases[i].weight, c, how);
                tarn_plan plan = tarn_plan_of();
                OK(tarn_get_plan(resampler, ref.own.copies, &plan));
                check_move(ref, 8); /* which leaves the lists alone */
                check_departures(ref, plan);
                check_arrivals(ref, plan);
                reference_free(ref);
            }
    tarn_resampler_free(resampler);
}

/* Moves one resampling for each record size, from a single rank to all and between neighbours. */
static void check_record_sizes(size_t count, const size_t *sizes, size_t size_count) {
    tarn_resampler *resampler = open_resampler(MPI_COMM_WORLD);
    FOR_EACH(cut, c, ALL_ON_FIRST, RISING_SHARES) {
        tarn_resampling how = tarn_resampling_of(count + 1);
        how.placement = c == ALL_ON_FIRST ? TARN_FEWEST_MOVES : TARN_IN_ORDER;
        reference ref = resample(resampler, count, ordinary_weight, c, how);
        for (size_t i = 0; i < size_count; i++) check_move(ref, sizes[i]);
        reference_free(ref);
    }
    tarn_resampler_free(resampler);
}

/* So many that they fill several messages. */
TEST(records_may_have_a_few_bytes, ON_FEW | NATIVE) {
    const size_t sizes[] = {1, 2, 3, 4, 5, 7, 8, 12, 16, 24, 32, 33, 64};
    check_record_sizes(50000, sizes, LENGTH(sizes));
}

/* A record travels behind four bytes for its copies, in messages of 64 KiB. The next number may just fit, or not. */
TEST(a_record_may_end_anywhere_near_the_end_of_a_message, ON_SEVERAL) {
    const size_t full = 64 * KIB - 4, sizes[] = {full - 5, full - 4, full - 3, full - 1, full, full + 1};
    check_record_sizes(2 * (size_t)ranks + 2, sizes, LENGTH(sizes));
}

TEST(records_may_have_megabytes, ON_FEW | NATIVE) { check_record_sizes(5, &(size_t){2 * MIB + 1}, 1); }

TEST(equalizing_takes_three_or_four_collectives_and_no_memory, ON_SEVERAL | ON_8) {
    tarn_resampler *resampler = open_resampler(MPI_COMM_WORLD);
    CHECK_THAT(heap.held <= 130 * KIB + 56 * (size_t)ranks, "%zu bytes", (size_t)heap.held);
    population p = population_of(5000, skewed_weight, RISING_SHARES, rank, ranks);
    FOR_EACH(uint32_t, scheme, TARN_COMB, TARN_PIVOTAL)
        FOR_EACH(uint32_t, placement, PLACEMENTS) {
            tarn_resampling how = resampling(4000, TARN_EQUALIZE, scheme);
            how.placement = placement;
            mpi_watch(0);
            heap_watch(0);
            OK(population_resample(&p, resampler, how));
            CHECK(mpi.all_reduces == 2 && mpi.all_gathers == (scheme == TARN_COMB ? 1 : 2) && mpi.send_receives == 0);
            CHECK(mpi.largest_message <= 256 && heap.calls == 0);
        }
    population_free(p);
    tarn_resampler_free(resampler);
}

/* Each weight is 0.4 of the one before, so that a level shows only the largest to be heavy. */
static double falling_weight(uint64_t index) { return pow(0.4, (double)index); }

TEST(thinning_takes_at_most_25_further_all_reductions, ON_2) {
    const struct {
        const char *name;
        size_t count, size;
        weight_of *weight;
        long least, most; /* more than 8 show that the rounds with many tops were reached */
    } cases[] = {{"skewed", 2000, 200, skewed_weight, 1, 6},
                 {"falling", 700, 600, falling_weight, 9, 25},
                 {"any", 700, 350, any_weight, 9, 25},
                 {"crowded", CROWD, CROWD_KEPT, crowded_weight, 9, 25}};
    tarn_resampler *resampler = open_resampler(MPI_COMM_WORLD);
    for (size_t i = 0; i < LENGTH(cases); i++) {
        population p = population_of(cases[i].count, cases[i].weight, EVENLY, rank, ranks);
        mpi_watch(0);
        heap_watch(0);
        OK(population_resample(&p, resampler, resampling(cases[i].size, TARN_THIN, TARN_COMB)));
        const long further = mpi.all_reduces - 2;
        report("%s weights: %ld further all-reductions", cases[i].name, further);
        CHECK(further >= cases[i].least && further <= cases[i].most);
        CHECK(mpi.all_gathers == 1 && mpi.largest_message <= 8 * (long)KIB);
        CHECK(p.outcome.size == cases[i].size && heap.calls == 0);
        population_free(p);
    }
    tarn_resampler_free(resampler);
}
