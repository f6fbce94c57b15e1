#include "team.h"

#include "check.h"

typedef struct {
    team *team;
    int rank;
    long collectives;
} member;

static team *enter(const member *m) {
    team *t = m->team;
    pthread_mutex_lock(&t->lock);
    if (++t->calls[m->rank] == t->failing_call && m->rank == t->failing_rank) t->broken = 1;
    return t;
}

static int leave(team *t, int failed) {
    pthread_cond_broadcast(&t->changed);
    pthread_mutex_unlock(&t->lock);
    return failed;
}

/* Enters the team, and waits for the messages of all ranks. Each begins one byte late. Null if the team has broken. */
static contribution *exchange(member *m, const void *send, size_t size) {
    team *t = enter(m);
    if (t->broken) return NULL;

    /* No rank gets more than one collective ahead, so two sets of buffers are enough. */
    contribution *all = t->contributions[m->collectives++ % 2];
    memcpy(all[m->rank] + 1, send, size);
    t->arrivals++;
    pthread_cond_broadcast(&t->changed);
    while (t->arrivals < m->collectives * t->size && !t->broken) pthread_cond_wait(&t->changed, &t->lock);
    return t->arrivals < m->collectives * t->size ? NULL : all;
}

static int all_gather(void *context, const void *send, void *receive, size_t size) {
    member *m = context;
    team *t = m->team;
    CHECK(size > 0 && size <= 64);
    contribution *all = exchange(m, send, size);
    if (!all) return leave(t, 1);
    for (int i = 0; i < t->size; i++) memcpy((char *)receive + i * size, all[i] + 1, size);
    t->all_gathers++;
    return leave(t, 0);
}

static int all_reduce(void *context, const void *send, void *receive, size_t size) {
    member *m = context;
    team *t = m->team;
    CHECK(size >= 64 && size <= TARN_MAX_MESSAGE_SIZE && (size & (size - 1)) == 0);
    contribution *all = exchange(m, send, size);
    if (!all) return leave(t, 1);

    unsigned char sum[TARN_MAX_MESSAGE_SIZE + 3];
    memcpy(sum + 3, send, size);
    for (int i = 1; i < t->size; i++) tarn_merge(all[(m->rank + i) % t->size] + 1, sum + 3, size);
    memcpy(receive, sum + 3, size);
    return leave(t, 0);
}

static int send_receive(void *context, int32_t to, const void *send, size_t size, int32_t from, void *receive,
                        size_t capacity) {
    member *m = context;
    team *t = enter(m);
    CHECK(size <= TARN_MAX_MESSAGE_SIZE && capacity <= TARN_MAX_MESSAGE_SIZE);
    if (to != TARN_NO_RANK) {
        while (t->mail[m->rank][to].full && !t->broken) pthread_cond_wait(&t->changed, &t->lock);
        if (t->broken) return leave(t, 1);
        memcpy(t->mail[m->rank][to].bytes, send, size);
        t->mail[m->rank][to].size = size;
        t->mail[m->rank][to].full = 1;
        pthread_cond_broadcast(&t->changed);
    }
    if (from != TARN_NO_RANK) {
        while (!t->mail[from][m->rank].full && !t->broken) pthread_cond_wait(&t->changed, &t->lock);
        if (t->broken) return leave(t, 1);
        CHECK(t->mail[from][m->rank].size <= capacity);
        memcpy(receive, t->mail[from][m->rank].bytes, t->mail[from][m->rank].size);
        t->mail[from][m->rank].full = 0;
    }
    return leave(t, t->broken);
}

static void release(void *context) {
    member *m = context;
    m->team->releases[m->rank]++;
}

static void *run_member(void *context) {
    member *m = context;
    tarn_transport transport = {.struct_size = sizeof transport,
                                .context = m,
                                .rank = m->rank,
                                .ranks = m->team->size,
                                .all_reduce = all_reduce,
                                .send_receive = send_receive,
                                .release = release,
                                .all_gather = all_gather};
    m->team->body(&transport, m->team->argument);
    return NULL;
}

void team_run(team *t) {
    pthread_t threads[TEAM_MAX];
    member members[TEAM_MAX];
    pthread_mutex_init(&t->lock, NULL);
    pthread_cond_init(&t->changed, NULL);
    for (int i = 0; i < t->size; i++) {
        members[i] = (member){t, i, 0};
        CHECK(pthread_create(&threads[i], NULL, run_member, &members[i]) == 0);
    }
    for (int i = 0; i < t->size; i++) pthread_join(threads[i], NULL);
    pthread_cond_destroy(&t->changed);
    pthread_mutex_destroy(&t->lock);
}

void team_fail_each_call(team_body *body, void *argument, const tarn_status *statuses) {
    enum { SIZE = 3 };
    team sound = {.size = SIZE, .body = body, .argument = argument};
    team_run(&sound);
    for (int i = 0; i < SIZE; i++) OK(statuses[i]);
    for (int victim = 0; victim < SIZE; victim++) {
        for (long call = 1; call <= sound.calls[victim]; call++) {
            team t = {SIZE, victim, call, body, .argument = argument};
            team_run(&t);
            RETURNS(TARN_ERR_TRANSPORT, statuses[victim]);
            CHECK_THAT(t.calls[victim] == call, "the transport was used after call %ld failed", call);
            for (int i = 0; i < SIZE; i++) CHECK(t.releases[i] == 1);
        }
    }
}
