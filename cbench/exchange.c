#include "exchange.h"

#include <stdlib.h>

#include "world.h"

/* A rank keeps its first copies, offers the others, and wants some from other ranks. */
typedef struct {
    int64_t kept, offered, wanted;
} balance;

static int64_t lesser(int64_t a, int64_t b) { return a < b ? a : b; }

static balance own_balance(const options *o, const uint32_t *copies, uint64_t local_size) {
    int64_t count = 0;
    for (uint64_t i = 0; i < o->batch_size; i++) count += copies[i];
    const int64_t kept = o->placement == TARN_IN_ORDER ? 0 : lesser(count, (int64_t)local_size);
    return (balance){kept, count - kept, (int64_t)local_size - kept};
}

/* Fills the wants with the offers, both in the order of the ranks. Uses up `all`. */
static void find_routes(exchange *e, balance *all) {
    const int rank = world_rank(), ranks = world_ranks();
    uint64_t sent = 0, received = (uint64_t)all[rank].kept;
    e->stay = received;
    for (int from = 0, to = 0; from < ranks && to < ranks;) {
        const int64_t count = lesser(all[from].offered, all[to].wanted);
        if (from == rank && to == rank && count > 0) {
            e->leave_before = sent;
            e->stay = (uint64_t)count;
            e->stay_place = received;
            received += (uint64_t)count;
        } else if (from == rank) {
            e->send_counts[to] = (int)count;
            e->send_places[to] = (int)sent;
            sent += (uint64_t)count;
        } else if (to == rank) {
            e->receive_counts[from] = (int)count;
            e->receive_places[from] = (int)received;
            received += (uint64_t)count;
        }
        all[from].offered -= count;
        all[to].wanted -= count;
        if (all[from].offered == 0) from++;
        if (all[to].wanted == 0) to++;
    }
    e->leave_after = sent - e->leave_before;
}

exchange exchange_open(const options *o, const uint32_t *copies, uint64_t local_size) {
    const size_t ranks = (size_t)world_ranks();
    exchange e = {.o = o, .copies = copies, .send_counts = allocate(4 * ranks, sizeof(int))};
    e.send_places = e.send_counts + ranks;
    e.receive_counts = e.send_places + ranks;
    e.receive_places = e.receive_counts + ranks;

    const balance own = own_balance(o, copies, local_size);
    balance *all = allocate(ranks, sizeof *all);
    MPI_Allgather(&own, sizeof own, MPI_BYTE, all, sizeof own, MPI_BYTE, MPI_COMM_WORLD);
    find_routes(&e, all);
    free(all);

    e.outbox = allocate_touched(e.leave_before + e.leave_after, o->record_size);
    MPI_Type_contiguous((int)o->record_size, MPI_BYTE, &e.record);
    MPI_Type_commit(&e.record);
    return e;
}

/* Copies that stay go straight to their place, so that each copy is written once before it is sent. */
static inline __attribute__((always_inline)) void copy_records(const exchange *e, const char *records, char *out,
                                                               size_t size) {
    char *const starts[] = {e->outbox, out + e->stay_place * size, e->outbox + e->leave_before * size};
    const uint64_t counts[] = {e->leave_before, e->stay, e->leave_after};
    const uint32_t *copies = e->copies;
    size_t parents = 0;
    uint32_t left = 0; /* of the last parent's copies */
    for (int part = 0; part < 3; part++) {
        char *const end = starts[part] + counts[part] * size;
        for (char *place = starts[part]; place < end; place += size) {
            while (left == 0) left = copies[parents++];
            memcpy(place, records + (parents - 1) * size, size);
            left--;
        }
    }
}

void exchange_run(const exchange *e, const char *records, char *out) {
    /* A code knows the size of its particles when it is compiled, and so copies small ones without a call. */
    enum { SMALL_RECORD = 64 };
    if (e->o->record_size == SMALL_RECORD) {
        copy_records(e, records, out, SMALL_RECORD);
    } else {
        copy_records(e, records, out, e->o->record_size);
    }
    MPI_Alltoallv(e->outbox, e->send_counts, e->send_places, e->record, out, e->receive_counts, e->receive_places,
                  e->record, MPI_COMM_WORLD);
}

void exchange_close(exchange *e) {
    MPI_Type_free(&e->record);
    free(e->outbox);
    free(e->send_counts);
}
