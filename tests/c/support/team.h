/* A transport of the kind that a user would write, with threads as ranks. It takes the liberties that the contract
 * allows: unaligned buffers, and another order of merging on each rank. Once a call has failed all later ones fail,
 * as on a network that has noticed a dead link. */
#ifndef TEAM_H
#define TEAM_H

#include <pthread.h>
#include <tarn.h>

enum { TEAM_MAX = 5 };

typedef void team_body(const tarn_transport *transport, void *argument);
typedef unsigned char contribution[TARN_MAX_MESSAGE_SIZE + 1];

typedef struct {
    int size;
    int failing_rank;
    long failing_call; /* of that rank, counted from 1; 0 for none */
    team_body *body;
    void *argument;

    long calls[TEAM_MAX];
    long all_gathers; /* of all ranks together */
    int releases[TEAM_MAX];
    int broken;

    pthread_mutex_t lock;
    pthread_cond_t changed;
    long arrivals;
    contribution contributions[2][TEAM_MAX];
    struct {
        int full;
        size_t size;
        unsigned char bytes[TARN_MAX_MESSAGE_SIZE];
    } mail[TEAM_MAX][TEAM_MAX];
} team;

/* Runs `body` on `size` threads and waits for them. Set the first five fields and zero the others. */
void team_run(team *t);

/* Runs `body` on three ranks, and then again for each call of each rank, with that call failing. It must leave each
 * rank's status in `statuses`, and must not use a transport that has failed. */
void team_fail_each_call(team_body *body, void *argument, const tarn_status *statuses);

#endif
