/* Writers that get SIGKILL. Linked with --wrap for write, fsync and rename, so that it sees Tarn's calls of them.
 *
 *   killed each PATH      one process, killed before each of those calls in turn
 *   killed timed PATH     one process that writes for ever, killed from outside after various times
 *   killed rank PATH      under MPI: rank 1 is killed half way through the messages of a write
 *   killed series run.pvd one process, killed before each call with which a frame extends or restarts a series
 *
 * The first two check that the path holds the old file or the new one, whole. */
#define _POSIX_C_SOURCE 200809L
#include <signal.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "support.h"

enum { K = 6000 };

static long calls, fatal_call;
static int unsynced;

static void count_call(void) {
    if (++calls == fatal_call) raise(SIGKILL);
}

ssize_t __real_write(int file, const void *bytes, size_t size);
int __real_rename(const char *from, const char *to);

ssize_t __wrap_write(int file, const void *bytes, size_t size) {
    count_call();
    unsynced = 1;
    return __real_write(file, bytes, size);
}

/* A real sync would take most of the time, and makes no difference to a kill. */
int __wrap_fsync(int file) {
    (void)file;
    count_call();
    unsynced = 0;
    return 0;
}

/* A kill cannot show a missing sync, but a power cut would. */
int __wrap_rename(const char *from, const char *to) {
    count_call();
    CHECK(!unsynced);
    return __real_rename(from, to);
}

int MPI_Allreduce(const void *send, void *receive, int count, MPI_Datatype type, MPI_Op operation, MPI_Comm comm) {
    count_call();
    return PMPI_Allreduce(send, receive, count, type, operation, comm);
}

int MPI_Sendrecv(const void *send, int send_count, MPI_Datatype send_type, int to, int send_tag, void *receive,
                 int receive_count, MPI_Datatype receive_type, int from, int receive_tag, MPI_Comm comm,
                 MPI_Status *status) {
    count_call();
    return PMPI_Sendrecv(send, send_count, send_type, to, send_tag, receive, receive_count, receive_type, from,
                         receive_tag, comm, status);
}

static uint64_t digest_of(const char *path) {
    uint64_t digest = 0;
    FILE *file = fopen(path, "rb");
    CHECK(file);
    for (int byte; (byte = getc_unlocked(file)) != EOF;) digest = hash(digest + (uint64_t)byte + 1);
    fclose(file);
    return digest;
}

typedef struct {
    tarn_sampler *sampler;
    uint64_t digest; /* of its file */
} version;

static version version_of(uint64_t items, const char *path) {
    version v;
    const tarn_config config = config_of(K);
    CHECK(tarn_init_local(&config, &v.sampler) == TARN_OK);
    feed(v.sampler, 1, 0, items);
    CHECK(store(v.sampler, path) == TARN_OK);
    v.digest = digest_of(path);
    return v;
}

static int was_killed(pid_t child) {
    int status;
    CHECK(child > 0 && waitpid(child, &status, 0) == child);
    CHECK(WIFSIGNALED(status) ? WTERMSIG(status) == SIGKILL : WEXITSTATUS(status) == 0);
    return WIFSIGNALED(status);
}

/* Only the sync of the directory comes after the rename. */
static void kill_at_each_call(const char *path, version old, version new) {
    calls = 0;
    CHECK(store(new.sampler, path) == TARN_OK);
    const long last = calls;
    CHECK(last >= 5 && store(old.sampler, path) == TARN_OK);
    for (long call = 1; call <= last; call++) {
        const pid_t child = fork();
        if (child == 0) {
            fatal_call = calls + call;
            _exit(store(new.sampler, path));
        }
        CHECK(was_killed(child));
        CHECK(digest_of(path) == (call < last ? old : new).digest);
    }
}

static void kill_from_outside(const char *path, version old, version new) {
    for (long turn = 0; turn < 20; turn++) {
        const pid_t child = fork();
        while (child == 0) CHECK(store(new.sampler, path) == TARN_OK && store(old.sampler, path) == TARN_OK);
        const struct timespec delay = {0, turn * 700000};
        nanosleep(&delay, NULL);
        CHECK(child > 0 && kill(child, SIGKILL) == 0 && was_killed(child));
        const uint64_t digest = digest_of(path);
        CHECK(digest == old.digest || digest == new.digest);
    }
}

/* A frame has an item for each tenth of its time, so that no two are alike. */
static tarn_status write_frame(const char *path, uint64_t step, double time) {
    tarn_sampler *sampler;
    const tarn_config config = config_of(K);
    CHECK(tarn_init_local(&config, &sampler) == TARN_OK && tarn_set_time(sampler, step, time) == TARN_OK);
    feed(sampler, 1, 0, (uint64_t)(10 * time));
    const tarn_status status = store(sampler, path);
    tarn_free(sampler);
    return status;
}

/* The index is whole, and each frame is the one of its time. Returns how many there are, and the last time. */
static int check_series(const char *path, double *time) {
    char line[200] = "", name[40];
    int frames = 0;
    FILE *index = fopen(path, "r");
    CHECK(index);
    while (fgets(line, sizeof line, index)) {
        char digits[40];
        if (sscanf(line, " <DataSet timestep=\"%39[^\"]\" part=\"0\" file=\"%39[^\"]", digits, name) != 2) continue;
        *time = strtod(digits, NULL);
        CHECK(write_frame("expected.vtp", (uint64_t)++frames, *time) == TARN_OK);
        CHECK(digest_of(name) == digest_of("expected.vtp"));
    }
    CHECK(strcmp(line, "</VTKFile>\n") == 0 && fclose(index) == 0);
    return frames;
}

/* The old series has the steps and times 1, 2 and 3. */
static void kill_a_series(const char *path, int step, double time) {
    int killed = 1;
    for (long call = 1; killed; call++) {
        for (int old = 1; old <= 3; old++) CHECK(write_frame(path, (uint64_t)old, old) == TARN_OK);
        remove("run_000004.vtp");
        const pid_t child = fork();
        if (child == 0) {
            fatal_call = calls + call;
            _exit(write_frame(path, (uint64_t)step, time));
        }
        killed = was_killed(child);
        double last = 0;
        const int frames = check_series(path, &last);
        const int is_new = frames == step && last == time, is_old = frames == 3 && last == 3;
        CHECK(killed ? is_new || is_old || frames == step - 1 : is_new && call > 5);
    }
}

static void kill_a_rank(const char *path) {
    tarn_sampler *sampler = start(K, 2 * K);
    char rehearsal[64];
    snprintf(rehearsal, sizeof rehearsal, "rehearsal-%s", path);
    calls = 0;
    CHECK(store(sampler, rehearsal) == TARN_OK);
    if (tarn_rank(sampler) == 1) fatal_call = calls + calls / 2;
    store(sampler, path);
}

int main(int argc, char **argv) {
    CHECK(argc == 3);
    const char *how = argv[1], *path = argv[2];
    if (strcmp(how, "rank") == 0) {
        kill_a_rank(path);
        return MPI_Finalize();
    }
    if (strcmp(how, "series") == 0) {
        kill_a_series(path, 4, 4);
        kill_a_series(path, 2, 2);
        kill_a_series(path, 2, 2.5);
        return 0;
    }
    const version old = version_of(K / 2, path), new = version_of(2 * K, path);
    (strcmp(how, "each") == 0 ? kill_at_each_call : kill_from_outside)(path, old, new);
    return 0;
}
