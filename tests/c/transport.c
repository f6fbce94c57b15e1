/* tarn_init_transport with a user's own callbacks. */
#include "support/suite.h"

typedef struct {
    tarn_config config;
    uint64_t expected;
} job;

static void sample_in_team(const tarn_transport *transport, void *argument) {
    const job *j = argument;
    stream s = {NULL, j->config, transport->ranks, ordinary_weight};
    OK(tarn_init_transport(transport, &j->config, &s.sampler));
    CHECK(tarn_rank(s.sampler) == transport->rank);
    stream_feed(s, 0, 2000, 4);
    CHECK(stream_verify(s, 8000) == j->expected);
    tarn_free(s.sampler);
}

TEST(threads_with_callbacks_are_a_distributed_sampler, ON_1) {
    FOR_EACH(int, size, 1, 4, 5)
        FOR_VARIANTS(config, by_id(with_payload(tarn_config_of(600, 1), 5)), METHODS) {
            job j = {config, digest_of_run(MPI_COMM_NULL, config, 8000, 1)};
            team t = {.size = size, .body = sample_in_team, .argument = &j};
            team_run(&t);
            for (int i = 0; i < size; i++) CHECK(t.releases[i] == 1);
        }
}

static void init_without_send_receive(const tarn_transport *full, void *argument) {
    const tarn_config *config = argument;
    int needed = config->selection == TARN_SELECT_GATHER || config->selection == TARN_SELECT_SHUFFLED;
    tarn_transport transport = *full;
    tarn_sampler *sampler;
    if (transport.rank == 1) transport.send_receive = NULL;
    RETURNS(needed ? TARN_ERR_ARGUMENT : TARN_OK, tarn_init_transport(&transport, config, &sampler));
    if (needed) SAYS(NULL, "send_receive");
    tarn_free(sampler);
}

TEST(only_gather_and_shuffled_need_send_receive, ON_1) {
    FOR_VARIANTS(config, tarn_config_of(10, 1), METHODS) {
        team t = {.size = 2, .body = init_without_send_receive, .argument = &config};
        team_run(&t);
        CHECK(t.releases[0] == 1 && t.releases[1] == 1);
    }
}

typedef struct {
    int *releases;
    unsigned char filling[TARN_MAX_CONTEXT_SIZE - sizeof(int *)];
} context;

static int copy_own_message(void *unused, const void *send, void *receive, size_t size) {
    (void)unused;
    memcpy(receive, send, size);
    return 0;
}

static void count_release(void *copy) {
    context *c = copy;
    CHECK((uintptr_t)copy % 16 == 0 && c->filling[sizeof c->filling - 1] == 7);
    ++*c->releases;
}

static tarn_transport lone_transport(context *c) {
    c->filling[sizeof c->filling - 1] = 7;
    return (tarn_transport){.struct_size = sizeof(tarn_transport),
                            .context = c,
                            .context_size = sizeof *c,
                            .ranks = 1,
                            .all_reduce = copy_own_message,
                            .release = count_release};
}

TEST(the_sampler_keeps_its_own_copy_of_the_context, ON_1) {
    int releases = 0;
    _Alignas(16) context c = {.releases = &releases};
    tarn_transport transport = lone_transport(&c);
    tarn_config config = tarn_config_of(10, 1);
    tarn_sampler *sampler;
    OK(tarn_init_transport(&transport, &config, &sampler));
    memset(&c, 0, sizeof c);
    memset(&transport, 0, sizeof transport);
    OK(tarn_select(sampler));
    CHECK(releases == 0);
    tarn_free(sampler);
    CHECK(releases == 1);
}

TEST(a_bad_transport_is_refused_and_released, ON_1) {
    int releases = 0;
    _Alignas(16) context c = {.releases = &releases};
    tarn_transport bad[] = {lone_transport(&c), lone_transport(&c), lone_transport(&c), lone_transport(&c),
                            lone_transport(&c)};
    bad[0].ranks = 0;
    bad[1].rank = -1;
    bad[2].rank = 1;
    bad[3].all_reduce = NULL;
    bad[4].context_size = TARN_MAX_CONTEXT_SIZE + 1;
    tarn_config config = tarn_config_of(10, 1);
    tarn_sampler *sampler;
    for (int i = 0; i < (int)LENGTH(bad); i++) {
        RETURNS(TARN_ERR_ARGUMENT, tarn_init_transport(&bad[i], &config, &sampler));
        CHECK_THAT(sampler == NULL && releases == i + 1, "bad transport %d", i);
    }
    RETURNS(TARN_ERR_ARGUMENT, tarn_init_transport(NULL, &config, &sampler));
}

static void init_with_short_messages(const tarn_transport *full, void *config) {
    tarn_transport transport = *full;
    tarn_sampler *sampler;
    if (transport.rank == 1) transport.max_message_size = TARN_MAX_MESSAGE_SIZE / 2;
    RETURNS(TARN_ERR_ARGUMENT, tarn_init_transport(&transport, config, &sampler));
    SAYS(NULL, "rank 1: the transport takes messages of 4096 bytes");
}

TEST(a_message_limit_below_8_kib_is_refused_on_all_ranks, ON_1) {
    tarn_config config = tarn_config_of(10, 1);
    team t = {.size = 3, .body = init_with_short_messages, .argument = &config};
    team_run(&t);
}

/* The callbacks of a team fail the test on a message above 8 KiB. Only rank 1 admits to that limit, and it does so as a
 * program of 0.1.0 would: its struct ends before the field. */
static void sample_with_one_short_struct(const tarn_transport *full, void *argument) {
    tarn_transport transport = *full;
    transport.max_message_size = 65536;
    if (transport.rank == 1) transport.struct_size = offsetof(tarn_transport, max_message_size);
    sample_in_team(&transport, argument);
}

TEST(all_ranks_keep_to_the_least_message_limit, ON_1) {
    tarn_config config = by_id(with_payload(tarn_config_of(2000, 1), 40));
    job j = {config, digest_of_run(MPI_COMM_NULL, config, 8000, 1)};
    team t = {.size = 3, .body = sample_with_one_short_struct, .argument = &j};
    team_run(&t);
}
