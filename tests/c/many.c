/* tarn_init_beside and tarn_select_many. */
#include "support/suite.h"

static stream open_beside(stream other, tarn_config config) {
    stream s = {NULL, config, other.ranks, ordinary_weight};
    CHECK_THAT(tarn_init_beside(other.sampler, &config, &s.sampler) == TARN_OK, "%s", tarn_last_error(NULL));
    return s;
}

typedef struct {
    size_t count;
    stream *streams;
    tarn_sampler **samplers;
} strata;

/* Stratum i has the seed i. The first is given. */
static strata strata_beside(stream first, size_t count, tarn_config config) {
    strata all = {count, test_alloc(count, sizeof(stream)), test_alloc(count, sizeof(tarn_sampler *))};
    for (size_t i = 0; i < count; i++) {
        config.seed = i;
        all.streams[i] = i ? open_beside(all.streams[i - 1], config) : first;
        all.samplers[i] = all.streams[i].sampler;
    }
    return all;
}

static strata strata_open(size_t count, uint64_t k) {
    tarn_config config = tarn_config_of(k, 0);
    return strata_beside(stream_open(MPI_COMM_WORLD, config), count, config);
}

/* Every stratum gets the items of stream_batch(s, step * items, items). */
static void strata_insert(strata all, uint64_t step, uint64_t items) {
    uint64_t me = (uint64_t)tarn_rank(all.samplers[0]), size = (uint64_t)all.streams[0].ranks;
    uint64_t begin = items * me / size, end = items * (me + 1) / size;
    for (size_t i = 0; i < all.count; i++) OK(stream_insert(all.streams[i], step * items + begin, end - begin));
}

static void strata_feed(strata all, uint64_t items, int steps) {
    for (int step = 0; step < steps; step++) {
        strata_insert(all, step, items);
        OK(tarn_select_many(all.samplers, all.count));
    }
}

static void strata_free(strata all) {
    for (size_t i = 0; i < all.count; i++) tarn_free(all.samplers[i]);
    test_free(all.streams);
    test_free(all.samplers);
}

/* The digest of a sampler with these options that takes the same steps alone, on a communicator of its own. */
static uint64_t digest_alone(tarn_config config, uint64_t items, int steps) {
    config.memory = NULL;
    config.memory_size = 0;
    strata one = strata_beside(stream_open(MPI_COMM_WORLD, config), 1, config);
    for (int step = 0; step < steps; step++) {
        strata_insert(one, step, items);
        OK(tarn_select(one.samplers[0]));
    }
    uint64_t digest = stream_verify(one.streams[0], items * steps);
    strata_free(one);
    return digest;
}

static void check_as_alone(stream s, uint64_t items, int steps) {
    CHECK(stream_verify(s, items * steps) == digest_alone(s.config, items, steps));
}

TEST(samplers_with_any_options_share_a_select, ON_FEW) {
    enum { MOST = 64 };
    stream streams[MOST] = {stream_open(MPI_COMM_WORLD, tarn_config_of(200, 1))};
    tarn_sampler *samplers[MOST] = {streams[0].sampler};
    strata all = {1, streams, samplers};
    FOR_VARIANTS(config, with_payload(tarn_config_of(40, 2), 5), ranks < 3 ? METHODS | MODES : METHODS) {
        CHECK(all.count < MOST);
        streams[all.count] = open_beside(streams[0], config);
        samplers[all.count] = streams[all.count].sampler;
        all.count++;
    }
    strata_feed(all, 300, 4);
    for (size_t i = 0; i < all.count; i++) {
        check_as_alone(streams[i], 300, 4);
        tarn_free(samplers[i]);
    }
}

TEST(a_shared_select_takes_in_all_feeders, ON_FEW) {
    enum { ITEMS = 900, FEEDERS = 3 };
    tarn_config config = by_id(tarn_config_of(50, 0));
    config.feeders = FEEDERS;
    strata all = strata_beside(stream_open(MPI_COMM_WORLD, config), 2, config);
    for (size_t i = 0; i < all.count; i++) {
        for (uint64_t id = rank; id < ITEMS; id += ranks) {
            tarn_offer(tarn_feeder_of(all.samplers[i], id / ranks % FEEDERS), ordinary_weight(id), id);
        }
    }
    OK(tarn_select_many(all.samplers, all.count));
    for (size_t i = 0; i < all.count; i++) check_as_alone(all.streams[i], ITEMS, 1);
    strata_free(all);
}

TEST(a_hundred_strata_take_at_most_four_collectives_a_step, ON_2 | NATIVE) {
    enum { ITEMS = 2000, FILLING = 20, STEPS = 100 };
    strata all = strata_open(100, 1000);
    strata_feed(all, ITEMS, FILLING);
    long sum = 0, most = 0;
    for (int step = FILLING; step < FILLING + STEPS; step++) {
        strata_insert(all, step, ITEMS);
        mpi_watch(0);
        OK(tarn_select_many(all.samplers, all.count));
        sum += mpi.all_reduces;
        if (mpi.all_reduces > most) most = mpi.all_reduces;
    }
    report("100 strata: %.2f collectives a step, at most %ld", (double)sum / STEPS, most);
    CHECK(most <= 4);
    check_as_alone(all.streams[99], ITEMS, FILLING + STEPS);
    strata_free(all);
}

/* MPICH has 2,046 communicators to give. */
TEST(ten_thousand_strata_take_the_mpi_handles_of_one, ON_2 | NATIVE) {
    tarn_config config = tarn_config_of(5, 0);
    stream first = stream_open(MPI_COMM_WORLD, config);
    int handles = mpi.handles;
    strata all = strata_beside(first, 10000, config);
    CHECK(mpi.handles == handles);
    strata_feed(all, 20, 3);
    for (size_t i = 0; i < all.count; i++) CHECK(tarn_size(all.samplers[i]) == 5);
    for (size_t i = 0; i < all.count; i += 1111) check_as_alone(all.streams[i], 20, 3);
    strata_free(all);
}

/* Each one's memory is gone as soon as it is freed, so a sibling that still pointed there would crash. */
TEST(siblings_in_the_callers_memory_allocate_nothing_and_are_freed_in_any_order, ON_1 | ON_2) {
    enum { COUNT = 4, ORDERS = 24 };
    tarn_config config = tarn_config_of(150, 0);
    config.memory_size = tarn_memory_required(&config);
    for (int order = 0; order < ORDERS; order++) {
        guarded memories[COUNT];
        stream streams[COUNT];
        tarn_sampler *samplers[COUNT];
        heap_watch(0);
        for (int i = 0; i < COUNT; i++) {
            memories[i] = guarded_alloc(config.memory_size);
            config.memory = memories[i].end - config.memory_size;
            streams[i] = i ? open_beside(streams[i / 2], config) : stream_open(MPI_COMM_WORLD, config);
            samplers[i] = streams[i].sampler;
        }
        for (int left = COUNT, digits = order; left > 0; digits /= left--) {
            strata_insert((strata){left, streams, samplers}, COUNT - left, 200);
            OK(tarn_select_many(samplers, left));
            int gone = digits % left;
            stream_verify(streams[gone], 200 * (COUNT - left + 1));
            tarn_free(samplers[gone]);
            guarded_free(memories[gone]);
            memories[gone] = memories[left - 1];
            streams[gone] = streams[left - 1];
            samplers[gone] = samplers[left - 1];
        }
        CHECK(heap.calls == 0 && mpi.handles == 0);
    }
}

TEST(each_stratum_has_its_own_error, ON_FEW) {
    strata all = strata_open(4, 10);
    strata_insert(all, 0, 100);
    tarn_batch invalid = tarn_batch_of((double[]){-1}, 1, 1000);
    if (rank == ranks - 1) RETURNS(TARN_ERR_WEIGHT, tarn_insert(all.samplers[1], &invalid));
    if (rank == 0) RETURNS(TARN_ERR_ARGUMENT, tarn_insert(all.samplers[2], NULL));
    RETURNS(TARN_ERR_WEIGHT, tarn_select_many(all.samplers, all.count));
    SAYS(all.samplers[1], "rank %d: the weight", ranks - 1);
    SAYS(all.samplers[2], "rank 0: batch is null");
    CHECK(!*tarn_last_error(all.samplers[0]) && !*tarn_last_error(all.samplers[3]));
    check_as_alone(all.streams[0], 100, 1);
    check_as_alone(all.streams[3], 100, 1);
    OK(tarn_select_many(all.samplers, all.count));
    CHECK(!*tarn_last_error(all.samplers[1]));
    strata_free(all);
}

TEST(a_bad_list_on_one_rank_is_refused_on_all, ON_FEW) {
    strata all = strata_open(3, 10);
    tarn_sampler *a = all.samplers[0], *b = all.samplers[1], *c = all.samplers[2];
    tarn_sampler *stranger = open_sampler(MPI_COMM_WORLD, tarn_config_of(10, 1));
    strata_insert(all, 0, 100);
    struct bad_list {
        tarn_sampler *samplers[3];
        size_t count;
        tarn_status status;
        const char *cause;
    } lists[] = {{{NULL, b, c}, 3, TARN_ERR_ARGUMENT, "sampler 0 is null"},
                 {{a, b, a}, 3, TARN_ERR_ARGUMENT, "sampler 2 is listed twice"},
                 {{a, b, stranger}, 3, TARN_ERR_ARGUMENT, "sampler 2 does not share the transport"},
                 {{a, b}, 2, TARN_ERR_MISMATCH, "number of samplers: 2 and 3"},
                 {{c, b, a}, 3, TARN_ERR_MISMATCH, "different orders"}};
    for (struct bad_list *bad = lists; bad < lists + LENGTH(lists); bad++) {
        if (ranks == 1 && bad->status == TARN_ERR_MISMATCH) continue;
        int odd = rank == ranks - 1;
        RETURNS(bad->status, tarn_select_many(odd ? bad->samplers : all.samplers, odd ? bad->count : all.count));
        SAYS(b, "%s", bad->cause);
    }
    OK(tarn_select_many(NULL, 0));
    RETURNS(TARN_ERR_ARGUMENT, tarn_select_many(NULL, 1));
    RETURNS(TARN_ERR_ARGUMENT, tarn_select_many((tarn_sampler *[]){NULL}, 1));
    OK(tarn_select_many(all.samplers, all.count));
    check_as_alone(all.streams[1], 100, 1);
    tarn_free(stranger);
    strata_free(all);
}

TEST(a_failed_init_beside_leaves_the_other_sampler_whole, ON_FEW) {
    tarn_config config = tarn_config_of(10, 1), invalid = tarn_config_of(0, 1);
    stream first = stream_open(MPI_COMM_WORLD, config);
    tarn_sampler *made = first.sampler;
    int odd = rank == ranks - 1;
    RETURNS(TARN_ERR_ARGUMENT, tarn_init_beside(NULL, &config, &made));
    CHECK(made == NULL);
    RETURNS(TARN_ERR_ARGUMENT, tarn_init_beside(first.sampler, odd ? &invalid : &config, &made));
    SAYS(NULL, "k is 0");
    RETURNS(TARN_ERR_ARGUMENT, tarn_init_beside(first.sampler, &config, odd ? NULL : &made));
    tarn_config uneven = tarn_config_of(10, rank);
    if (ranks > 1) RETURNS(TARN_ERR_MISMATCH, tarn_init_beside(first.sampler, &uneven, &made));

    heap_watch(0);
    tarn_free(open_beside(first, config).sampler);
    for (long call = 1, calls = heap.calls; call <= calls; call++) {
        heap_watch(odd ? call : 0);
        RETURNS(TARN_ERR_MEMORY, tarn_init_beside(first.sampler, &config, &made));
    }
    heap_watch(0);
    strata all = strata_beside(first, 2, config);
    strata_feed(all, 100, 2);
    check_as_alone(first, 100, 2);
    strata_free(all);
}

static void strata_in_team(const tarn_transport *transport, void *expected) {
    tarn_config config = by_id(tarn_config_of(300, 0));
    stream first = {NULL, config, transport->ranks, ordinary_weight};
    OK(tarn_init_transport(transport, &config, &first.sampler));
    strata all = strata_beside(first, 40, config);
    strata_feed(all, 600, 5);
    CHECK(stream_verify(all.streams[39], 3000) == *(uint64_t *)expected);
    strata_free(all);
}

/* The team's transport takes 8 KiB only, and merges at any alignment. */
TEST(strata_share_a_users_transport_and_release_it_once, ON_1) {
    uint64_t expected = digest_of_run(MPI_COMM_NULL, by_id(tarn_config_of(300, 39)), 3000, 1);
    team t = {.size = 3, .body = strata_in_team, .argument = &expected};
    team_run(&t);
    for (int i = 0; i < t.size; i++) CHECK(t.releases[i] == 1);
}

TEST(a_failed_mpi_call_ends_all_siblings, ON_2) {
    strata all = strata_open(3, 10);
    strata_insert(all, 0, 100);
    mpi_watch(2);
    RETURNS(TARN_ERR_TRANSPORT, tarn_select_many(all.samplers, 2));
    for (size_t i = 0; i < all.count; i++) RETURNS(TARN_ERR_TRANSPORT, tarn_select(all.samplers[i]));
    CHECK_THAT(mpi.calls == 2, "the transport was used after it failed");
    mpi_watch(0);
    strata_free(all);
}
