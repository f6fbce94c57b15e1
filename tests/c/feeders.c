/* Feeders on threads, fill and id_offset, and calls that overlap. */
#include <semaphore.h>

#include "support/suite.h"

enum { FEEDERS = 3, PAYLOAD = 24 };

static tarn_config with_feeders(tarn_config config, uint32_t feeders) {
    config.feeders = feeders;
    return config;
}

static void check_place(const unsigned char *place, size_t size) {
    CHECK(place && (uintptr_t)place % 16 == 0);
    for (size_t i = 0; i < size; i++) CHECK(place[i] == 0);
}

typedef struct {
    stream s;
    uint32_t index;
    uint64_t first_id, count;
    pthread_t thread;
} worker;

static void fill(void *context, uint64_t index, void *payload) {
    const worker *w = context;
    check_place(payload, w->s.config.payload_size);
    write_payload(w->first_id + index, payload, w->s.config.payload_size);
}

/* The first half as a batch with fill and listed IDs, and the second as offers. */
static void *work(void *argument) {
    enum { MOST = 2000, OFFSET = 5000 };
    worker *w = argument;
    tarn_feeder *feeder = tarn_feeder_of(w->s.sampler, w->index);
    double weights[MOST];
    uint64_t ids[MOST];
    CHECK(w->count <= MOST);
    for (uint64_t i = 0; i < w->count; i++) {
        weights[i] = w->s.weight(w->first_id + i);
        ids[i] = w->first_id + i - OFFSET; /* wraps */
    }
    tarn_batch batch = batch_for(w->s.config, weights, w->count / 2, 0);
    batch.ids = ids;
    batch.id_offset = OFFSET;
    batch.fill = fill;
    batch.fill_context = w;
    OK(tarn_feeder_insert(feeder, &batch));
    for (uint64_t i = batch.count; i < w->count; i++) {
        void *place = tarn_offer(feeder, weights[i], w->first_id + i);
        if (place) fill(w, i, place);
    }
    return NULL;
}

/* Collective: this rank's share of 6,000 IDs on its feeders, and a select. */
static void feed_on_threads(stream s, uint64_t first_id) {
    worker workers[2 * FEEDERS];
    const uint64_t own = 6000 / (uint64_t)ranks, each = own / s.config.feeders;
    for (uint32_t i = 0; i < s.config.feeders; i++) {
        workers[i] = (worker){.s = s, .index = i, .first_id = first_id + own * rank + each * i, .count = each};
        CHECK(pthread_create(&workers[i].thread, NULL, work, &workers[i]) == 0);
    }
    for (uint32_t i = 0; i < s.config.feeders; i++) pthread_join(workers[i].thread, NULL);
    OK(tarn_select(s.sampler));
}

static uint64_t digest_on_threads(tarn_config config) {
    stream s = stream_open(MPI_COMM_WORLD, config);
    const long allocations = heap.calls;
    for (uint64_t first = 0; first < 18000; first += 6000) feed_on_threads(s, first);
    CHECK(!config.memory || heap.calls == allocations);
    const uint64_t digest = stream_verify(s, 18000);
    tarn_free(s.sampler);
    return digest;
}

TEST(threads_repeat_their_sample_also_in_the_callers_memory, ON_FEW) {
    /* The ranks need not have as many feeders. */
    const tarn_config base = with_feeders(with_payload(tarn_config_of(100, 1), PAYLOAD), rank == 1 ? 5 : 4);
    FOR_VARIANTS(config, base, KEYS | SAMPLINGS) {
        const uint64_t digest = digest_on_threads(config);
        if (config.keys == TARN_KEYS_BY_ID) CHECK(digest == digest_of_run(MPI_COMM_NULL, config, 18000, 1));
        config.memory_size = tarn_memory_required(&config);
        char *memory = test_alloc(config.memory_size + 1, 1);
        config.memory = memory + 1;
        CHECK(digest_on_threads(config) == digest);
        test_free(memory);
    }
}

TEST(a_candidate_gets_a_place_whatever_the_payload_size, ON_1) {
    FOR_EACH(size_t, size, 0, 1, 4, 5, 16, 512, 513, 4099) {
        stream s = stream_open(MPI_COMM_NULL, with_payload(tarn_config_of(3, 1), size));
        for (uint64_t id = 0; id < 200; id++) {
            void *place = tarn_offer(tarn_feeder_of(s.sampler, 0), ordinary_weight(id), id);
            if (place || id < 3) check_place(place, size);
            if (place) write_payload(id, place, size);
        }
        OK(tarn_select(s.sampler));
        stream_verify(s, 200);
        tarn_free(s.sampler);
    }
}

TEST(id_offset_leaves_first_id_alone_and_fill_excludes_payloads, ON_1) {
    worker w = {.s = stream_open(MPI_COMM_NULL, with_payload(tarn_config_of(5, 1), PAYLOAD)), .first_id = 7};
    const double weight = 1;
    tarn_batch batch = tarn_batch_of(&weight, 1, 7);
    batch.id_offset = 100;
    batch.fill = fill;
    batch.fill_context = &w;
    OK(tarn_process_batch(w.s.sampler, &batch));
    batch.payloads = &w;
    RETURNS(TARN_ERR_ARGUMENT, tarn_process_batch(w.s.sampler, &batch));
    SAYS(w.s.sampler, "both payloads and fill");
    sample held = local_sample(w.s.sampler);
    CHECK(held.count == 1 && held.items[0].id == 7);
    sample_free(held);
    tarn_free(w.s.sampler);
}

static tarn_sampler *with_listed_feeders(void) {
    tarn_sampler *sampler = open_sampler(MPI_COMM_NULL, with_feeders(tarn_config_of(5, 1), FEEDERS));
    uint32_t count = 0;
    while (tarn_feeder_of(sampler, count)) count++;
    CHECK(count == FEEDERS);
    return sampler;
}

TEST(a_sampler_that_lists_its_feeders_is_not_blamed_for_the_null_of_another, ON_1) {
    tarn_sampler *earlier = with_listed_feeders(), *culprit = open_sampler(MPI_COMM_NULL, tarn_config_of(5, 1));
    tarn_feeder *missing = tarn_feeder_of(culprit, 1);
    tarn_sampler *later = with_listed_feeders();
    CHECK(!tarn_offer(missing, 1, 1));
    RETURNS(TARN_ERR_ARGUMENT, tarn_select(culprit));
    tarn_free(culprit);
    OK(tarn_select(earlier));
    OK(tarn_select(later));

    /* Now the null can only be the end of a list. */
    CHECK(!tarn_offer(missing, 1, 1));
    RETURNS(TARN_ERR_ARGUMENT, tarn_select(earlier));
    RETURNS(TARN_ERR_ARGUMENT, tarn_select(later));
    tarn_free(earlier);
    tarn_free(later);
}

TEST(items_for_a_missing_feeder_are_reported_on_all_ranks, ON_1 | ON_2) {
    tarn_sampler *sampler = open_sampler(MPI_COMM_WORLD, with_feeders(tarn_config_of(5, 1), FEEDERS));
    tarn_feeder *missing = tarn_feeder_of(sampler, FEEDERS);
    CHECK(!missing && tarn_feeder_of(sampler, FEEDERS - 1) && !tarn_feeder_of(NULL, 0));
    OK(tarn_select(sampler));
    if (rank == ranks - 1) {
        CHECK(!tarn_offer(missing, 1, 1));
        RETURNS(TARN_ERR_ARGUMENT, tarn_feeder_insert(missing, NULL));
        SAYS(NULL, "feeder is null");
    }
    RETURNS(TARN_ERR_ARGUMENT, tarn_select(sampler));
    SAYS(sampler, "rank %d: items were left out: there is no feeder 3, as config.feeders is 3", ranks - 1);
    OK(tarn_select(sampler));
    tarn_free(sampler);

    tarn_config too_many = with_feeders(tarn_config_of(5, 1), TARN_MAX_FEEDERS + 1);
    RETURNS(TARN_ERR_ARGUMENT, tarn_init_local(&too_many, &sampler));
    SAYS(NULL, "feeders is 65537");
}

/* An insert of one item that waits inside its fill, so that the overlap is certain. */
typedef struct {
    tarn_sampler *sampler;
    sem_t inside, go_on;
} held_insert;

static void wait_in_fill(void *context, uint64_t index, void *payload) {
    held_insert *h = context;
    tarn_stats stats = tarn_stats_of();
    RETURNS(TARN_ERR_STATE, tarn_get_stats(h->sampler, &stats));
    SAYS(h->sampler, "a callback has called its own sampler");
    write_payload(index, payload, PAYLOAD);
    sem_post(&h->inside);
    sem_wait(&h->go_on);
}

static void *insert_and_wait(void *context) {
    const double weight = 1;
    tarn_batch batch = tarn_batch_of(&weight, 1, 0);
    batch.fill = wait_in_fill;
    batch.fill_context = context;
    OK(tarn_insert(((held_insert *)context)->sampler, &batch));
    return NULL;
}

TEST(an_overlapping_insert_is_refused_and_the_next_select_says_so, ON_1 | ON_2) {
    stream s = stream_open(MPI_COMM_WORLD, with_feeders(with_payload(tarn_config_of(50, 1), PAYLOAD), 2));
    if (rank == 0) {
        pthread_t thread;
        held_insert h = {.sampler = s.sampler};
        CHECK(sem_init(&h.inside, 0, 0) == 0 && sem_init(&h.go_on, 0, 0) == 0);
        CHECK(pthread_create(&thread, NULL, insert_and_wait, &h) == 0);
        sem_wait(&h.inside);
        RETURNS(TARN_ERR_STATE, stream_insert(s, 10, 10));
        SAYS(s.sampler, "two calls overlapped");
        CHECK(!tarn_offer(tarn_feeder_of(s.sampler, 0), 1, 20) && tarn_offer(tarn_feeder_of(s.sampler, 1), 1, 21));
        sem_post(&h.go_on);
        pthread_join(thread, NULL);
    }
    RETURNS(TARN_ERR_STATE, tarn_select(s.sampler));
    SAYS(s.sampler, "rank 0: two calls overlapped");
    CHECK(tarn_size(s.sampler) == 2);
    OK(tarn_select(s.sampler));
    tarn_free(s.sampler);
}

static void *insert_without_a_lock(void *argument) {
    worker *w = argument;
    for (uint64_t id = w->first_id; id < w->first_id + 100000; id += 10) {
        const tarn_status status = stream_insert(w->s, id, 10);
        CHECK(status == TARN_OK || status == TARN_ERR_STATE);
        w->count += status == TARN_OK ? 10 : 0;
    }
    return NULL;
}

TEST(threads_without_a_lock_lose_only_the_inserts_that_are_refused, ON_1 | NATIVE) {
    stream s = stream_open(MPI_COMM_NULL, tarn_config_of(50000, 1));
    worker workers[2] = {{.s = s}, {.s = s, .first_id = 100000}};
    for (int i = 0; i < 2; i++) CHECK(!pthread_create(&workers[i].thread, NULL, insert_without_a_lock, &workers[i]));
    for (int i = 0; i < 2; i++) pthread_join(workers[i].thread, NULL);
    const uint64_t accepted = workers[0].count + workers[1].count;
    RETURNS(accepted == 200000 ? TARN_OK : TARN_ERR_STATE, tarn_select(s.sampler));
    CHECK(stats_of(s.sampler).items_seen == accepted && tarn_size(s.sampler) == (accepted < 50000 ? accepted : 50000));
    tarn_free(s.sampler);
}
